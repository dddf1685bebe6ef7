"""The double on the wire. Each expectation was confirmed on GRBL 1.1h running in simavr."""

import contextlib
import re
import time

import pytest
import serial
from support.benches import quick_rig
from support.grbl_bench import GrblBench

BANNER = r"Grbl 1\.1h"
HOMING = "$5=1 $23=7 $24=600 $25=3000 $110=3000 $111=3000 $112=3000 $130=30 $131=30 $132=90 $22=1"


class Terminal:
    def __init__(self, board):
        self.board, self.port = board, serial.Serial(board.port, 115200, timeout=0.02)
        self.restart()
        self.set("$5=1 $100=40 $101=40 $102=10 $120=500 $121=500 $122=500")

    def say(self, text, until):
        """Everything heard up to the first match of `until`."""
        self.port.write(text.encode("latin-1"))
        heard, give_up_s = "", time.monotonic() + 30
        while not re.search(rf"(?:{until}).*\n", heard):
            assert time.monotonic() < give_up_s, heard
            heard += self.port.readline().decode()
        return heard

    def silent_after(self, text):
        self.port.write(text.encode())
        time.sleep(0.25)
        return not self.port.read(1000)

    def restart(self):
        heard = self.say("\x18", BANNER)
        time.sleep(0.1)
        return heard + self.port.read(1000).decode()

    def set(self, settings):
        for setting in settings.split():
            self.say(f"{setting}\n", "ok")

    def status(self):
        return self.say("?", "<").strip()

    def reach(self, state):
        give_up_s = time.monotonic() + 30
        while not (status := self.status()).startswith(f"<{state}"):
            assert time.monotonic() < give_up_s, status
        return status

    def start_long_move(self):
        self.say("G1X10F200\n", "ok")
        while "MPos:0.000" in self.reach("Run"):
            pass


@pytest.fixture
def grbl():
    with contextlib.closing(GrblBench.make_board(quick_rig())) as board:
        terminal = Terminal(board)
        yield terminal
        terminal.port.close()


def position(status):
    return re.search(r"Pos:([^|]*)", status)[1]


def test_carriage_return_earns_a_second_ok(grbl):
    assert grbl.say("G90\r\n$I\n", "OPT").count("ok") == 2


def test_ok_means_queued_and_a_dwell_means_done(grbl):
    grbl.say("G1X3F200\n", "ok")
    assert position(grbl.status()) != "3.000,0.000,0.000"
    grbl.say("G4P0\n", "ok")
    assert grbl.status().startswith("<Idle|MPos:3.000,0.000,0.000")


def test_hold_then_reset_keeps_the_position(grbl):
    grbl.start_long_move()
    grbl.port.write(b"!")
    held = position(grbl.reach("Hold:0"))
    assert "ALARM" not in grbl.restart()
    assert grbl.status().startswith(f"<Idle|MPos:{held}")


def test_reset_in_motion_is_alarm_3(grbl):
    grbl.start_long_move()
    assert "ALARM:3" in grbl.restart()
    assert "error:9" in grbl.say("G1X1F100\n", "error")


def test_hold_at_rest_blocks_commands_until_resumed(grbl):
    grbl.port.write(b"!")
    grbl.reach("Hold:0")
    assert grbl.silent_after("G90\n")
    assert "ok" in grbl.say("~", "ok")


def test_homing_unlocks_is_silent_and_ends_at_the_pull_off(grbl):
    grbl.set(HOMING)
    grbl.board.power_cycle()
    grbl.say("", "unlock")
    assert "error:9" in grbl.say("G1X1F100\n", "error")
    grbl.port.write(b"$H\n")
    time.sleep(0.03)
    assert grbl.say("?", "ok").startswith("<Home|MPos:-29.000,-29.000,-89.000")  # only at the end
    assert grbl.status().startswith("<Idle")


def test_failed_homing_says_alarm_then_ok_then_the_banner(grbl):
    grbl.set(HOMING)
    grbl.board.break_switch(2)
    assert grbl.say("$H\n", BANNER).split()[:3] == ["ALARM:9", "ok", "Grbl"]


def test_single_axis_homing_is_refused_and_sticks(grbl):
    grbl.set(HOMING)
    assert "error:3" in grbl.say("$HX\n", "error")
    assert grbl.status().startswith("<Home")


def test_work_position_needs_an_offset_that_comes_only_sometimes(grbl):
    grbl.set("$10=0 G10L2P1X2Y0Z0")
    reports = [grbl.status() for _ in range(4)]
    assert all("WPos:-2.000,0.000,0.000" in report for report in reports)
    assert ["WCO:2.000" in report for report in reports] == [True, False, False, False]


def test_limit_alarm_is_deaf_until_reset(grbl):
    grbl.set("$21=1")
    grbl.restart()
    grbl.board.press_switch(0)
    assert "ALARM:1" in grbl.say("", "Reset to continue")
    assert grbl.silent_after("?")
    assert "unlock" in grbl.restart()


def test_jog_needs_a_feed_can_be_cancelled_and_respects_soft_limits(grbl):
    assert "error:22" in grbl.say("$J=X1\n", "error")
    grbl.say("$J=X10F200\n", "ok")
    grbl.reach("Jog")
    grbl.port.write(b"\x85")
    assert float(position(grbl.reach("Idle")).split(",")[0]) < 10
    grbl.set("$22=1 $20=1")
    assert "error:15" in grbl.say("$J=X500F200\n", "error")
