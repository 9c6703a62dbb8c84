package dev.mislab.device.grbl;

class GrblHalStageTest extends GrblContract {
  @Override
  protected String controllerToml() {
    return "stage_firmware = 'grblhal'";
  }
}
