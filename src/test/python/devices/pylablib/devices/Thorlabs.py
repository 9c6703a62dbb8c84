"""Stands in for pylablib's KinesisMotor, with the signatures and units of its kinesis.py."""
import toy


class KinesisMotor:
    def __init__(self, conn, scale="step"):
        assert scale == "MTS50-Z8", "the positions would be in steps, not metres"
        self.axis = ["27000001", "27000002"].index(conn)
        self.target_m = None
        self.offset_mm = 13

    def home(self, sync=True, force=False, channel=None, timeout=None):
        if force:
            self.offset_mm = 0

    def move_to(self, position, channel=None, scale=True):
        assert 0 <= position <= 0.05, "beyond the travel"
        self.target_m = position

    def wait_move(self, channel=None, timeout=None):
        toy.now["mm"][self.axis] = 1000 * self.target_m + self.offset_mm

    def get_position(self, channel=None, scale=True):
        return (toy.now["mm"][self.axis] - self.offset_mm) / 1000

    def stop(self, immediate=False, sync=True, channel=None, timeout=None):
        toy.log("stop")

    def close(self):
        toy.log("close")
