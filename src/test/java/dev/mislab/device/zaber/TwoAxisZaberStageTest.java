package dev.mislab.device.zaber;

class TwoAxisZaberStageTest extends ZaberContract {
  @Override
  protected String controllerToml() {
    return "driver = 'zaber'\nzaber_x = [3, 2]\nzaber_y = [3, 1]";
  }
}
