"""Each rule of docs/protocol.md, judged by the pins of the core on this computer."""

import pytest
from support.host_board import HostBoard

from heliodon.drivers.serial.wire import RefusedError, fields

SPEEDS = "1000 0 10000"  # from full speed it takes 50 steps to stop


class Board(HostBoard):
    """X has a switch at its low end, Y at its high end, and Z runs reversed to a high one."""

    def set_up(self, *, motors="3 0 1 3 1 7", lamps="0 1 0 0 60000"):
        self.wire.greet()
        self.say("AXIS 0 -1000 1000 -1 1 0 0", "AXIS 1 -1000 1000 1 1 0 0")
        self.say("AXIS 2 -1000 1000 1 1 1 0", f"MOTORS {motors}", f"LAMPS {lamps}")
        if not self.pins.stop_is_open:
            self.say(*(f"SET {axis} 0" for axis in range(int(motors[0]))))
        return self

    def say(self, *commands):
        """The first refusal, or None."""
        try:
            for command in commands:
                self.wire.ask(command)
        except RefusedError as refusal:
            return refusal.reason
        return None

    def status(self):
        return fields(self.wire.ask("STATUS"))

    def talk_for(self, length_ms):
        for _ in range(length_ms // 50):
            self.wait(49)
            self.status()

    def rest(self):
        for _ in range(500):
            if "idle" in self.status():
                return self.steps
            self.wait(20)
        pytest.fail("it never came to rest")

    def cruise(self):
        assert not self.say("LIGHT 1", "SHUTTER 5000", f"MOVE 1000 0 0 {SPEEDS}")
        self.wait(200)
        assert self.is_lit and self.pins.shutter
        return self.steps[0]

    @property
    def is_lit(self):
        return self.pins.lamp_level == 1


@pytest.fixture
def board():
    return Board().set_up()


def test_moves_land_on_their_targets_and_are_counted(board):
    board.say(f"MOVE 30 -200 70 {SPEEDS}", f"MOVE 30 -200 70 {SPEEDS}", f"MOVE 300 0 -1 {SPEEDS}")
    assert board.rest() == (300, 0, 1)
    assert (board.status()["at"], board.status()["done"]) == ("300,0,-1", "2")


def test_a_move_needs_every_reference_its_limits_and_room(board):
    assert (
        board.say(f"MOVE 0 1001 0 {SPEEDS}")
        == board.say(f"MOVE -1001 0 0 {SPEEDS}")
        == "soft-limit"
    )
    board.say("FORGET 2")
    assert board.say(f"MOVE 5 0 0 {SPEEDS}") == "unreferenced"
    assert board.rest() == (0, 0, 0)
    board.say("SET 2 0")
    assert board.say(*(f"MOVE {900 * (-1) ** n} 0 0 {SPEEDS}" for n in range(40))) == "queue-full"


def test_references_outlast_the_same_setup_and_not_another(board):
    board.say("MOTORS 3 0 1 3 1 7")
    assert board.status()["ref"] == "7"
    board.say("MOTORS 2 0 1 3 1 8")
    assert (board.status()["ref"], board.say(f"SEEK 2 5 {SPEEDS} 0")) == ("0", "bad-arguments")


@pytest.mark.parametrize(
    ("command", "stays_lit"), [("HALT", True), ("BYE", True), ("HELLO", False)]
)
def test_it_slows_to_rest_and_keeps_count(board, command, stays_lit):
    began = board.cruise()
    board.say(command)
    if command == "HALT":
        assert board.say(f"MOVE 0 0 0 {SPEEDS}") == "busy"
    assert 45 <= board.rest()[0] - began <= 90
    assert (board.status()["at"], board.is_lit) == (f"{board.steps[0]},0,0", stays_lit)
    board.set_up().say(f"MOVE 10 0 0 {SPEEDS}")
    assert "moving" in board.status()


def test_after_a_halt_the_next_move_starts_from_where_it_stopped(board):
    board.cruise()
    board.say("HALT")
    board.rest()
    board.say(f"MOVE 10 0 0 {SPEEDS}")
    assert board.rest() == (10, 0, 0)


def test_a_silent_host_gets_a_stop_after_a_second_but_not_once_it_has_said_goodbye(board):
    board.say("LIGHT 1", "MOVE 1000 0 0 200 0 10000")
    board.wait(980)
    assert board.is_lit
    board.wait(2000)
    assert not board.is_lit and 195 < board.steps[0] < 230
    assert board.status()["fault"] == "host-silent,kept"
    board.say("CLEAR", "LIGHT 1", "BYE")
    board.wait(2000)
    assert board.is_lit


def test_the_emergency_stop_acts_without_the_main_loop_and_holds_until_cleared(board):
    began = board.cruise()
    board.set_stop(True)
    board.wait(10, main_loop=False)
    assert (board.steps[0], board.is_lit, board.pins.shutter) == (began, False, 0)
    board.wait(5)
    status = board.status()
    assert "idle" in status and (status["ref"], status["lit"]) == ("0", "0")
    board.say("CLEAR")
    assert board.say("LIGHT 1") == "faulted"
    board.set_stop(False)
    assert board.status()["fault"] == "emergency-stop,lost"
    board.talk_for(100)
    assert board.steps[0] == began
    assert not board.say("CLEAR", "LIGHT 1", f"SEEK 0 10 {SPEEDS} 0")
    assert board.rest()[0] == began + 10 and board.is_lit


def test_a_stop_that_opens_with_no_interrupt_is_still_seen(board):
    board.cruise()
    board.pins.stop_is_open = True
    board.wait(2)
    assert not board.is_lit


@pytest.mark.parametrize(
    ("axis", "trips", "at", "way"),
    [(0, "low_trip", -100, -1), (1, "high_trip", 100, 1), (2, "low_trip", -100, 1)],
)
def test_driving_into_a_switch_is_a_fault_and_driving_off_it_is_not(board, axis, trips, at, way):
    getattr(board.pins, trips)[axis] = at
    board.say("LIGHT 1", f"SEEK {axis} {500 * way} {SPEEDS} 0")
    assert board.rest()[axis] == pytest.approx(at, abs=6)
    status = board.status()
    assert (status["fault"], status["ref"], board.is_lit) == (
        f"limit-{'xyz'[axis]},lost",
        "0",
        False,
    )
    board.say("CLEAR", f"SEEK {axis} {-50 * way} {SPEEDS} 0")
    assert abs(board.rest()[axis]) < 60 and "fault" not in board.status()


def test_a_seek_stops_on_its_switch_goes_on_after_a_bounce_and_gives_up_at_its_end(board):
    board.pins.low_trip[0] = -300
    board.say(f"SEEK 0 -900 {SPEEDS} 1")
    assert board.say(f"MOVE 0 0 0 {SPEEDS}") == "busy"
    board.wait(150)
    board.pins.forced_open = 1
    board.wait(2)
    board.pins.forced_open = 0
    assert board.rest()[0] == -300 and board.status()["sw"] == "1"
    board.say(f"SEEK 0 900 {SPEEDS} 2")
    assert board.rest()[0] == -299
    board.say(f"SEEK 0 40 {SPEEDS} 1")
    assert board.rest()[0] == -259 and "fault" not in board.status()


def test_a_halted_seek_stops_dead(board):
    board.say(f"SEEK 0 -900 {SPEEDS} 1")
    board.wait(200)
    board.say("HALT")
    stopped = board.steps
    assert board.rest() == stopped


def test_a_stalled_main_loop_loses_the_position(board):
    board.cruise()
    board.wait(200, main_loop=False)
    assert (board.status()["fault"], board.is_lit) == ("too-fast,lost", False)


def test_counts_outlast_their_sixteen_bit_counters():
    board = Board().set_up()
    board.say("SEEK 0 70000 3900 0 100000 0")
    for _ in range(25):
        board.wait(800)
        board.say("LIT")
    assert (board.steps[0], board.status()["at"]) == (70000, "70000,0,0")


@pytest.mark.parametrize("hold", [0, 1])
def test_motors_are_woken_before_a_step_and_released_only_if_asked(hold):
    board = Board().set_up(motors=f"3 0 {hold} 3 1 7")
    assert board.pins.enabled == hold
    board.say("MOVE 700 0 0 1000 0 9000000")
    board.rest()
    board.talk_for(400)
    assert board.pins.enabled and not board.pins.steps_asleep
    board.talk_for(200)
    assert board.pins.enabled == hold


def test_a_four_wire_motor_starts_from_the_phase_that_it_is_given():
    board = Board()
    board.wire.greet()
    board.say("PHASE 0 2")
    board.set_up(motors="1 1 1 3 1 7")
    assert (board.pins.coils[0], board.status()["at"]) == (0b1100, "0,0,0")


def test_on_time_adds_up_until_a_whole_rest():
    board = Board().set_up(lamps="0 1 0 0 1000 500")
    for lit_ms, dark_ms in ((600, 300), (300, 0)):
        board.say("LIGHT 1")
        board.talk_for(lit_ms)
        assert board.is_lit
        board.say("DARK" if dark_ms else "LIT")
        board.talk_for(dark_ms)
    board.talk_for(150)
    assert not board.is_lit and board.say("LIGHT 1") == "resting"
    board.talk_for(500)
    assert not board.say("LIGHT 1 200")
    board.talk_for(150)
    assert board.is_lit
    board.talk_for(100)
    assert not board.is_lit


def test_the_shutter_closes_for_its_time(board):
    board.say("SHUTTER 50")
    board.wait(45)
    assert board.pins.shutter
    board.wait(10)
    assert not board.pins.shutter
    board.say("SHUTTER 50", "DARK")
    assert not board.pins.shutter


def test_the_lamps_pin_floats_until_its_polarity_is_known():
    board = Board()
    board.wire.greet()
    board.say("DARK", "MOTORS 0 0 1 3 1 7")
    board.set_stop(True)
    board.wait(5)
    assert board.pins.lamp_level == -1
    board.say("LAMPS 0 1 1 0 1000")
    assert board.pins.lamp_level == 1


def test_a_lit_lamp_outlasts_the_same_setup_and_not_another(board):
    board.say("LIGHT 1", "LAMPS 0 1 0 0 50000")
    assert board.is_lit
    board.say("LAMPS 0 1 1 0 50000")
    assert (board.pins.lamp_level, board.status()["lit"]) == (1, "0")


@pytest.mark.parametrize("active_low", [0, 1])
def test_a_bank_lights_just_what_is_asked_with_a_gap_between(active_low):
    board = Board().set_up(lamps=f"12 2 {active_low} 20 60000")

    def lit():
        return (board.pins.bank ^ 0xFFFF * active_low) * board.pins.bank_enabled

    assert (board.say("LIGHT 7"), board.say("LIGHT 1000")) == ("too-many-lamps", "bad-arguments")
    board.say("LIGHT 801")
    assert lit() == 0x801
    seen, wait = [], board.wait
    board.wait = lambda length_ms: (wait(length_ms), seen.append(lit()))
    board.say("LIGHT 3")
    assert seen[-1] == 3 and seen.count(1) >= 20
    board.set_stop(True)
    assert not lit()
