package dev.mislab.device.grbl;

class GrblStageTest extends GrblContract {
  @Override
  protected String controllerToml() {
    return "stage_firmware = 'grbl'";
  }
}
