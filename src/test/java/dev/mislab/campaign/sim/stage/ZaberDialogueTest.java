package dev.mislab.campaign.sim.stage;

import java.io.IOException;
import org.junit.jupiter.api.Test;

class ZaberDialogueTest {
  @Test
  void aChainAnswersByAddressAndEchoesIds() throws IOException {
    try (StageRig rig = new StageRig("driver = 'zaber'", StageRig.TRAVEL, 0);
        Terminal zaber = new Terminal(rig)) {
      zaber.expect("/\n", "@01 0 OK IDLE WR 0", "@02 0 OK IDLE WR 0");
      zaber.expect("/7 1 get pos\n/2 1 5 get resolution\r\n", "@02 1 05 OK IDLE WR 64");
      zaber.expect("/1 2 get pos\n", "@01 2 RJ IDLE -- BADAXIS");
      zaber.expect("/1 1 dance\n", "@01 1 RJ IDLE WR BADCOMMAND");
      zaber.expect("/01 tools echo:8E\n/01 tools echo:8F\n", "@01 0 OK IDLE WR 0:");
      zaber.expect("/1 tools echo " + "x".repeat(80) + "\n/2\n", "@02 0 OK");
    }
  }

  @Test
  void movesNeedAReferenceAndEndWithAnAlert() throws IOException {
    try (StageRig rig = new StageRig("driver = 'zaber'\nzaber_y = [1, 2]", StageRig.TRAVEL, 0);
        Terminal zaber = new Terminal(rig)) {
      zaber.expect("/1 get system.axiscount\n", "@01 0 OK IDLE WR 2");
      zaber.expect("/1 1 move abs -6400\n", "@01 1 RJ IDLE WR BADDATA");
      zaber.expect("/1 1 home\n", "@01 1 OK BUSY WR 0", "!01 1 IDLE --");
      zaber.expect("/1 1 move abs 1\n", "@01 1 RJ IDLE -- BADDATA");
      zaber.expect("/1 1 move abs -6400\n", "@01 1 OK BUSY -- 0", "!01 1 IDLE --");
      zaber.expect("/1 get pos\n", "@01 0 OK IDLE WR -6400 0");
    }
  }

  @Test
  void aReplyShowsOnlyTheWorstFlag() throws IOException {
    try (StageRig rig =
            new StageRig("driver = 'zaber'", StageRig.TRAVEL, 0, StageFault.STAGE_WL_AT_START);
        Terminal zaber = new Terminal(rig)) {
      zaber.expect("/2 1 warnings\n", "@02 1 OK IDLE WL 02 WL WR");
      zaber.expect("/2 1 warnings clear\n", "@02 1 OK IDLE WR 02 WL WR");
    }
  }
}
