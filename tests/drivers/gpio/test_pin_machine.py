"""The rules that the Pi's worker keeps by itself, on bare pins and in virtual time."""

import dataclasses
from types import SimpleNamespace

import pytest
from support.benches import quick_rig
from support.gpio_bench import with_pins
from support.virtual_time import VirtualTime

from heliodon import clock
from heliodon.drivers.gpio import machine, stepper
from heliodon.drivers.gpio.checks import wiring_of
from heliodon.drivers.gpio.header import Header
from heliodon.errors import InputError, MachineError
from heliodon.motion.homing import Seek
from heliodon.motion.planner import plan_move

LAMP, DARK, HOME = frozenset([0]), frozenset(), (0, 0, 0)


class Pin:
    function, info, pulses = "input", SimpleNamespace(pull=None), 0
    _state = False

    @property
    def state(self):
        return self._state

    @state.setter
    def state(self, high):
        self.pulses += high and not self._state
        self._state = high

    def output_with_state(self, high):
        self.function, self._state = "output", high

    def input_with_pull(self, pull):
        self.function = "input"


class Pi:
    """Every switch is closed, until a test opens it."""

    def __init__(self, time, changes=None):
        self.time, self.pins, self.machine = time, {}, None
        self.header = Header(
            SimpleNamespace(pin=lambda number: self.pins.setdefault(number, Pin()))
        )
        self.load(changes)

    def load(self, changes=None, phases=(), **wired):
        self.rig = with_pins(quick_rig(changes))
        self.wiring = wiring = dataclasses.replace(wiring_of(self.rig), **wired)
        self.header.claim(wiring.pins)
        self.machine = machine.PinMachine(self.header, wiring, self.machine, phases)
        self.lamp, self.stop = self.pins[wiring.lamps.any_lamp.pin], self.pins[wiring.stop.pin]
        self.shutter, self.step = self.pins.get(12), self.pins[wiring.motors[0].pins[0]]
        self.switch = self.pins[wiring.motors[0].switch.pin]

    @property
    def enabled(self):
        return not self.pins[8].state

    def zeroed(self):
        for axis in range(3):
            self.machine.set_position(axis, 0)
        return self

    def run(self, seconds):
        end_s = self.time.now_s + seconds
        while self.time.now_s < end_s:
            self.time.sleep(self.machine.run_due() or 5e-5)
        return self.machine.poll()

    def move(self, steps, start=None):
        start = start or self.machine.poll().steps
        self.machine.start(plan_move(self.rig.axes, start, (steps, 0, 0)))

    def busy(self):
        self.machine.set_lamps(LAMP, 60)
        self.machine.fire_shutter(60)
        self.move(700)
        assert self.run(0.1).moving and self.lamp.state and self.shutter.state


@pytest.fixture
def time(monkeypatch):
    return VirtualTime(monkeypatch, machine, stepper, clock)


@pytest.fixture
def pi(time):
    return Pi(time).zeroed()


def test_a_move_makes_its_steps_on_time(pi):
    pi.move(400)  # 10° at 50°/s, with 0.1 s for the ramps
    assert pi.run(0.28).moving
    report = pi.run(0.04)
    assert (report.moving, report.steps, pi.step.pulses) == (False, (400, 0, 0), 400)
    assert pi.machine.run_due() > 0.001, "it sleeps when there is nothing to do"


def test_it_sleeps_between_slow_steps_and_not_just_before_one(pi):
    pi.machine.seek(0, Seek(3, 10, "done"))
    waits_s = []
    while pi.step.pulses < 2:
        waits_s.append(pi.machine.run_due())
        pi.time.sleep(waits_s[-1] or 5e-5)
    assert 0.15 < sum(waits_s) < 0.2 and 0 in waits_s


def test_a_move_must_start_from_a_known_place_at_rest_and_stay_in_the_travel(pi):
    for steps, start, why in (
        (900, None, "past its travel"),
        (-99, None, "past its travel"),
        (9, (1, 0, 0), "known position"),
    ):
        with pytest.raises(MachineError, match=why):
            pi.move(steps, start)
    pi.machine.set_position(0, 2000)
    pi.move(0)
    for request in (
        lambda: pi.move(5),
        lambda: pi.machine.set_position(0, 1),
        lambda: pi.machine.seek(0, Seek(1, 9, "done")),
    ):
        with pytest.raises(MachineError, match="still moving"):
            request()
    pi.machine.halt()
    assert not pi.run(0.1).moving
    pi.machine.set_position(1, None)
    with pytest.raises(MachineError, match="known position"):
        pi.move(5)


def test_the_emergency_stop_ends_everything_and_holds_until_it_is_out_and_cleared(pi):
    pi.busy()
    pi.stop.state = True
    report, pulses = pi.run(0.02), pi.step.pulses
    assert (report.moving, report.referenced, report.fault.name) == (
        False,
        (False,) * 3,
        "emergency-stop",
    )
    assert not (pi.lamp.state or pi.shutter.state) and pi.enabled
    pi.machine.clear_fault()
    for request in (
        lambda: pi.machine.set_lamps(LAMP, 9),
        lambda: pi.machine.fire_shutter(1),
        lambda: pi.machine.seek(0, Seek(5, 100, "done")),
    ):
        with pytest.raises(MachineError, match="emergency stop"):
            request()
    pi.machine.set_lamps(DARK, 9)
    pi.stop.state = False
    pi.machine.clear_fault()
    assert pi.run(0.1).fault is None and pi.step.pulses == pulses


def test_a_switch_is_a_fault_only_while_a_move_heads_into_it(pi):
    pi.switch.state = True
    pi.move(200)
    assert pi.run(0.5).fault is None
    pi.switch.state = False
    pi.run(0.02)
    pi.move(100)
    pi.run(0.5)
    pi.switch.state = True
    assert pi.run(0.02).fault is None
    pi.move(0)
    report = pi.run(0.02)
    assert "tilt" in report.fault.cause and report.steps[0] > 90


@pytest.mark.parametrize("until", ["pressed", "released", "done"])
def test_a_seek_waits_out_a_bounce_and_ends_on_its_switch(pi, until):
    pi.switch.state = until == "released"
    pi.run(0.02)
    pi.machine.seek(0, Seek(-400, 1000, until))
    pi.run(0.1)
    for seconds in (0.001, 0.1, 0.03):
        pi.switch.state, pulses = not pi.switch.state, pi.step.pulses
        report = pi.run(seconds)
        assert (report.moving, report.fault) == (seconds != 0.03 or until == "done", None)
    assert (pi.step.pulses == pulses) == (until != "done")


@pytest.mark.parametrize("doing", ["nothing", "lit", "moving"])
def test_an_abandoned_machine_slows_down_and_goes_dark(pi, doing):
    if doing == "lit":
        pi.machine.set_lamps(LAMP, 60)
    elif doing == "moving":
        pi.move(700)
    pi.run(0.1)
    pi.machine.abandon()
    report = pi.run(0.15)
    assert (report.moving, pi.lamp.state, all(report.referenced)) == (False, False, True)
    assert (report.fault and report.fault.name) == (None if doing == "nothing" else "host-silent")


def test_the_lamp_and_the_shutter_keep_their_times_unasked(pi):
    pi.run(0.1)
    pi.machine.set_lamps(LAMP, 0.2)
    pi.machine.fire_shutter(0.1)
    seen = []
    for _ in range(3):
        for _ in range(16):
            pi.time.sleep(pi.machine.run_due())
        seen.append((pi.lamp.state, pi.shutter.state))
    assert seen == [(True, True), (True, False), (False, False)]
    pi.machine.set_lamps(LAMP, 0.2)
    pi.time.sleep(0.15)
    assert pi.machine.poll().lamps == LAMP
    pi.time.sleep(0.1)
    assert pi.machine.poll().lamps == DARK
    pi.load(shutter=None)
    with pytest.raises(InputError, match="no shutter pin"):
        pi.machine.fire_shutter(1)


@pytest.mark.parametrize("hold", [True, False])
def test_motors_wake_before_a_step_and_are_released_only_if_the_file_says(time, hold):
    pi = Pi(time, {"driver.hold_motors": hold, "axes.tilt.acceleration_deg_s2": 50_000}).zeroed()
    assert pi.enabled == hold
    pi.move(600)
    pi.run(0.004)
    assert pi.enabled and bool(pi.step.pulses) == hold
    assert not pi.run(0.4).moving and pi.enabled
    pi.run(0.2)
    assert pi.enabled == hold
    pi.machine.set_lamps(LAMP, 60)
    pi.machine.shut_down()
    assert not (pi.enabled or pi.lamp.state)


def test_a_new_machine_file_keeps_counts_and_faults_and_frees_other_pins(pi):
    pi.machine.set_position(0, 7)
    pi.run(0.1)
    pi.machine.set_lamps(LAMP, 60)
    old_lamp = pi.lamp
    pi.machine.fire_shutter(60)
    pi.load({"lamp.active": "low"})
    assert (old_lamp.function, old_lamp.state, pi.machine.poll().steps) == (
        "input",
        False,
        (7, 0, 0),
    )
    pi.stop.state = True
    pi.run(0.02)
    pi.load()
    assert pi.machine.poll().fault.name == "emergency-stop"


def test_four_wire_coils_start_in_the_phase_given_and_keep_it(pi):
    def coils():
        return [pi.pins[number].state for number in pi.wiring.motors[0].pins]

    pi.machine, changes = None, {"axes.tilt.motor": "four-wire"}
    for phases in ([4], [0]):
        pi.load(changes, phases)
        assert coils() == [False, False, True, True] and pi.machine.phases()[0] == 4
