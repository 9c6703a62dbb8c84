package dev.mislab.device.zaber;

class ChainedZaberStageTest extends ZaberContract {
  @Override
  protected String controllerToml() {
    return "driver = 'zaber'";
  }
}
