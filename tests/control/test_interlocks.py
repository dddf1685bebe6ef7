"""The interlocks alone, round a driver that has no safety of its own and does as it is told."""

import dataclasses

import pytest
from support.machines import NO_SWITCHES, edited_rig

from heliodon.clock import VirtualClock
from heliodon.control import count_history
from heliodon.control.interlocks import Interlocks
from heliodon.drivers.memory import Memory
from heliodon.drivers.protocol import DriverKind, Opening
from heliodon.drivers.report import (
    DARK,
    EMERGENCY_STOP,
    HOST_SILENT,
    Report,
    limit_fault,
    link_fault,
)
from heliodon.errors import Fault, MachineError

LAMP = frozenset([0])
HELD = Fault("held", "It was held.", "", position_kept=True)


class Obedient:
    why_not_restore = None

    def __init__(self, **state):
        self.clock, self.memory, self.calls = VirtualClock(), Memory(), []
        self.report = Report((0, 0, 0), (True,) * 3, (False,) * 3, False, 0, DARK, None)
        self.unreachable = False
        self.become(**state)

    def become(self, **state):
        self.report = dataclasses.replace(self.report, **state)

    def poll(self):
        if self.unreachable:
            raise MachineError(link_fault("It is gone."))
        return self.report

    def set_lamps(self, lamps, for_s):
        self.calls.append("lamps")
        self.become(lamps=lamps)

    def set_position(self, axis, steps):
        self.calls.append("position")
        counts, known = list(self.report.steps), list(self.report.referenced)
        counts[axis], known[axis] = steps or 0, steps is not None
        self.become(steps=tuple(counts), referenced=tuple(known))

    def clear_fault(self):
        self.become(fault=None)

    def start(self, path):
        self.calls.append("start")

    def halt(self):
        self.calls.append("halt")

    def close(self, *, keep_lamps):
        self.calls.append("close")
        self.become(lamps=self.report.lamps if keep_lamps else DARK)

    def connect(self, changes=None, *, read_only=False, **kind):
        """As one more program."""
        self.calls, self.told = [], []
        rig = edited_rig("heliodon", {"lamp.max_on_min": 1, "lamp.rest_min": 0.5} | (changes or {}))
        opening = Opening(rig, read_only=read_only, tell=self.told.append)
        return Interlocks(DriverKind("obedient", None, **kind), self, opening)


@pytest.fixture
def driver():
    return Obedient()


def state(rules):
    rules.look()
    return rules.snapshot.status


@pytest.mark.parametrize("cause", ["fault", "latched stop"])
def test_it_halts_darkens_and_refuses_until_cleared_whatever_programs_come(driver, cause):
    rules = driver.connect()
    rules.light(LAMP)
    driver.become(fault=HELD) if cause == "fault" else rules.stop(latch=True)
    assert state(rules).state == "fault" and "halt" in driver.calls and not driver.report.lamps
    driver.become(fault=None, lamps=LAMP)
    rules = driver.connect()
    for request in (
        rules.begin_motion,
        rules.poll,
        lambda: rules.start([]),
        lambda: rules.light(LAMP),
    ):
        with pytest.raises(MachineError):
            request()
    assert "start" not in driver.calls and not driver.report.lamps
    if cause == "latched stop":
        with pytest.raises(MachineError, match="latched"):
            rules.clear_fault(release_stop=False)
    rules.clear_fault(release_stop=True)
    assert state(driver.connect()).state == "ready"


def test_clearing_sees_a_fault_that_nobody_had_polled_for(driver):
    rules = driver.connect()
    driver.become(fault=EMERGENCY_STOP)
    rules.clear_fault(release_stop=False)
    assert "lost in a fault" in state(rules).doubt and not any(driver.report.referenced)
    with pytest.raises(MachineError, match="cannot move"):
        rules.start([])


@pytest.mark.parametrize(
    ("first", "second", "stands"),
    [(HELD, HOST_SILENT, "held"), (EMERGENCY_STOP, link_fault(""), "emergency-stop")],
)
def test_a_fault_is_not_replaced_by_one_that_is_no_worse(driver, first, second, stands):
    rules = driver.connect()
    rules.latch(first), rules.latch(second)
    assert rules.fault.name == stands


def test_the_states_follow_a_move_and_a_stop(driver):
    rules, seen = driver.connect(), []
    for step in (lambda: rules.start([]), rules.end_command, rules.stop, rules.begin_command):
        step()
        seen.append(state(rules).state)
    driver.become(moving=True)
    assert [*seen, state(rules).state] == ["moving", "ready", "stopped", "ready", "moving"]


@pytest.mark.parametrize(
    ("fault", "read_only", "verdict"),
    [
        (limit_fault("tilt"), False, "doubtful"),
        (limit_fault("tilt"), True, None),
        (EMERGENCY_STOP, False, None),
    ],
)
def test_only_a_miscount_makes_a_count_doubtful(driver, fault, read_only, verdict):
    token = driver.connect().count_token()
    driver.connect(read_only=read_only).latch(fault)
    assert count_history.verdicts() == ({token: verdict} if verdict else {})


def test_a_count_lasts_from_program_to_program_while_the_position_does(driver):
    token = driver.connect().count_token()
    assert driver.connect().count_token() == token
    driver.become(referenced=(False, True, True))
    assert driver.connect().count_token() != token


def test_the_models_turn_is_remembered_and_whether_it_was_ever_turned(driver):
    rules = driver.connect()
    rules.set_model_turn(0)
    assert not driver.memory.recall("model_ever_turned")
    for turn_deg, expected in ((180, (180, True)), (None, (180, False)), (0, (0, True))):
        rules.set_model_turn(turn_deg)
        status = state(driver.connect())
        assert (status.model_turn_deg, status.model_turn_confirmed) == expected
        assert driver.memory.recall("model_ever_turned")


def test_a_lamp_is_reported_lit_at_once_and_dark_only_when_it_can_be(driver):
    rules = driver.connect()
    for moving, lamps, reported in (
        (False, LAMP, (0,)),
        (False, DARK, ()),
        (True, LAMP, (0,)),
        (True, DARK, (0,)),
    ):
        driver.become(moving=moving)
        rules.look()
        rules.light(lamps)
        rules.publish()
        assert rules.snapshot.status.lit_lamps == reported


def test_on_time_is_counted_between_polls_and_a_spent_lamp_is_put_out_and_rested(driver):
    rules = driver.connect()
    rules.light(LAMP)
    driver.clock.sleep(61)
    assert rules.light(LAMP) == 30 and not driver.report.lamps
    assert rules.events.qsize() == 1
    driver.clock.sleep(30)
    assert rules.light(LAMP) == 0 and driver.report.lamps


def test_on_time_stops_with_the_link(driver):
    rules = driver.connect()
    rules.light(LAMP)
    driver.unreachable = True
    rules.look()
    driver.clock.sleep(31)
    rules.look()
    assert rules.lamp_budget.remaining_s == 60 and not rules.snapshot.status.lamp_on


@pytest.mark.parametrize(
    ("keep", "fault", "lit"), [(True, None, True), (False, None, False), (True, HELD, False)]
)
def test_closing_leaves_a_lamp_lit_only_if_asked_and_all_is_well(driver, keep, fault, lit):
    rules = driver.connect()
    rules.light(LAMP)
    driver.clock.sleep(20)
    driver.become(fault=fault)
    driver.set_lamps = lambda *ignored: None
    rules.close(keep_lamps=keep)
    rules.publish()
    assert (bool(driver.report.lamps), rules.snapshot.status.lamp_on) == (lit, lit)
    assert driver.memory.recall("lamp")["lit"] == [0] * lit
    assert driver.connect().lamp_budget.remaining_s == pytest.approx(40, abs=2)


def test_a_lamp_that_another_program_left_lit_is_put_out_on_time(driver):
    driver.become(lamps=LAMP)
    for read_only in (True, False):
        rules = driver.connect(read_only=read_only)
        driver.clock.sleep(61)
        assert state(rules) and bool(driver.report.lamps) == read_only


def test_only_looking_changes_nothing_even_at_a_fault(driver):
    driver.become(fault=HELD, lamps=LAMP)
    assert state(driver.connect(NO_SWITCHES, read_only=True)).state == "fault"
    assert driver.calls == []


def zeroed_and_closed(driver, **ending):
    rules = driver.connect(NO_SWITCHES)
    for axis in range(3):
        driver.set_position(axis, 5 + axis)
    driver.become(**ending)
    rules.close(keep_lamps=False)
    driver.become(steps=(0, 0, 0), referenced=(False,) * 3, moving=False, fault=None)
    driver.memory.update(fault=None)


@pytest.mark.parametrize(
    ("ending", "kept"),
    [
        ({}, True),
        ({"fault": HELD}, True),
        ({"fault": EMERGENCY_STOP}, False),
        ({"moving": True}, False),
    ],
)
def test_a_position_with_no_switch_is_saved_only_at_rest_and_trusted(driver, ending, kept):
    zeroed_and_closed(driver, **ending)
    status = state(driver.connect(NO_SWITCHES))
    assert (status.position_trusted, driver.report.steps) == (
        kept,
        (5, 6, 7) if kept else (0, 0, 0),
    )
    assert kept or "last clean exit" in status.doubt
    assert not driver.told and not state(driver.connect(NO_SWITCHES)).position_trusted, "a crash"


def test_only_looking_shows_the_saved_position_without_sending_it(driver):
    zeroed_and_closed(driver)
    status = state(driver.connect(NO_SWITCHES, read_only=True))
    assert (list(status.steps.values()), status.doubt, driver.calls) == ([5, 6, 7], None, [])
    assert state(driver.connect(NO_SWITCHES, read_only=True)).doubt


@pytest.mark.parametrize("change", ["gearing", "driver", "fault", "far", "text", "still counting"])
def test_a_saved_position_that_cannot_be_vouched_for_is_not_sent(driver, change):
    zeroed_and_closed(driver)
    changes, steps = (
        NO_SWITCHES | {"axes.tilt.ratio": 31} if change == "gearing" else NO_SWITCHES,
        driver.memory.recall("position")["steps"],
    )
    if change in ("far", "text"):
        steps["tilt_deg"] = 10**8 if change == "far" else "5"
    driver.why_not_restore = "it forgets" if change == "driver" else None
    driver.become(fault=HELD if change == "fault" else None)
    if change == "still counting":
        driver.become(steps=(1, 1, 1), referenced=(True,) * 3)
    status = state(driver.connect(changes))
    assert driver.report.steps[0] != 5 and status.position_trusted == (change == "still counting")
    assert {"gearing": "other axes or gearing", "driver": "it forgets"}.get(change, "") in str(
        status.doubt
    )
    assert len(driver.told) == (change == "gearing")


def test_other_gearing_is_no_cause_for_a_warning_if_the_machine_knows_where_it_is(driver):
    driver.connect().close(keep_lamps=False)
    assert state(driver.connect({"axes.tilt.ratio": 31})).position_trusted and not driver.told


@pytest.mark.parametrize("own", [True, False])
def test_the_first_releases_position_is_taken_up_with_a_warning(driver, own):
    zeroed_and_closed(driver)
    saved = driver.memory.recall("position")
    owner = [saved["fingerprint"]] if own else None
    driver.memory.update(position=None, bookmark={"owner": owner, "steps": saved["steps"]})
    assert state(driver.connect(NO_SWITCHES)).position_trusted == own
    assert len(driver.told) == own


@pytest.mark.parametrize("kind", [{}, {"hand_cranked": True}, {"simulated": True}], ids=str)
def test_a_damaged_memory_puts_the_turn_in_doubt_and_faults_motors(driver, kind):
    driver.memory.damaged = True
    status = state(driver.connect(**kind))
    assert (bool(status.fault), status.model_turn_confirmed) == (not kind, "simulated" in kind)
    driver.memory.damaged = False
    assert bool(state(driver.connect(**kind)).fault) == (not kind)


@pytest.mark.parametrize("lit_s", [10, 100])
def test_a_lamp_switched_by_hand_is_taken_to_be_as_it_was_left_until_its_rest_is_over(
    driver, lit_s
):
    rules = driver.connect(hand_cranked=True)
    rules.light(LAMP)
    rules.close(keep_lamps=True)
    driver.memory.recall("lamp")["at_unix_s"] -= lit_s
    driver.become(lamps=DARK)
    rules = driver.connect(hand_cranked=True)
    assert rules.lamps_switched_by_hand == driver.report.lamps == (LAMP if lit_s == 10 else DARK)
