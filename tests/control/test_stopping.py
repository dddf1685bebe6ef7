"""A stop takes effect whatever the caller is doing."""

import itertools
import signal
import subprocess
import sys
import threading
import time

import pytest
from support.benches import QUICK
from support.board import TracedBoard
from support.driving import SLOW
from support.gpio_bench import eventually
from support.machines import NO_SWITCHES, Simulation, edited_file

import heliodon
from heliodon import InputError, MachineError, StoppedError, sun
from heliodon.control import exits
from heliodon.machine.loading import load_rig

MOTORS = pytest.mark.parametrize("driver", ["serial", "gpio", "grbl"])
SWEEP = [sun(lat=lat, declination=15) for lat in range(89, 70, -1)]
NOON = sun(lat=40, declination=0)


@MOTORS
def test_stop_brakes_and_darkens_while_a_callback_blocks(live, driver):
    rig = live(driver)
    seen = []

    def block(arrival):
        if arrival.sun is SWEEP[1]:
            rig.until(lambda: rig.session.last_status().axes["tilt_deg"] > 3)  # status is live
            assert rig.true_lamps()
            rig.session.request_stop()
            rig.until(lambda: not rig.true_lamps() and rig.session.last_status().state == "stopped")
            seen.append(rig.true_values())

    with pytest.raises(StoppedError):
        rig.session.play(SWEEP, seconds=10, on_pose=block)
    assert seen == [rig.true_values()] and seen[0]["tilt_deg"] < 12


def test_a_hung_supervisor_trips_the_boards_watchdog(live):
    rig = live("serial", SLOW)
    rig.session.goto(SWEEP[0])
    mended = threading.Event()
    threading.Thread(target=rig.session._supervisor.call, args=[lambda _: mended.wait()]).start()
    try:
        rig.until(lambda: not rig.true_lamps())
        rig.until(lambda: rig.session.status().doubt == "the machine is not answering")
    finally:
        mended.set()
    rig.until(lambda: rig.session.status().fault)
    assert rig.session.status().fault.name == "host-silent"


def test_an_idle_caller_is_not_taken_for_dead(live):
    rig = live("serial")
    rig.session.lamp_on()
    assert rig.bench.board.run_for(1.3).lamps == {0}


def test_a_stop_cuts_a_move_short():
    sim = Simulation()
    sim.controller.park()
    sim.clock.after(1, sim.controller.stop)
    with pytest.raises(StoppedError):
        sim.controller.jog("tilt", 80)
    # Half a second up to 15°/s, half a second at it, and half a second down.
    assert sim.machine.true_values()["tilt_deg"] == pytest.approx(15, abs=2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
@pytest.mark.timeout(method="thread")
def test_a_stop_from_a_signal_handler_is_never_lost():
    sim, stops = Simulation("solarscope-39-fixed"), []
    before = signal.signal(signal.SIGALRM, lambda *_: stops.append(sim.controller.stop()))
    try:
        for count in range(1, 200):
            sim.controller.lamp_on(indices=[6])
            signal.setitimer(signal.ITIMER_REAL, 1e-5 * count)
            while len(stops) < count:
                sim.controller.status()
            assert not sim.machine.lit_lamps()
    finally:
        signal.signal(signal.SIGALRM, before)


def test_an_endless_run_of_suns_can_be_stopped_and_is_refused():
    sim = Simulation()

    def endless():
        for count in itertools.count():
            if count == 500:
                signal.raise_signal(signal.SIGINT)
            yield NOON

    sim.controller.goto(NOON)
    with pytest.raises(InputError, match="at most 100,000"):
        sim.controller.play(itertools.repeat(NOON))
    with pytest.raises(KeyboardInterrupt):
        sim.controller.play(endless())
    assert not sim.machine.lit_lamps()


def test_a_latched_stop_holds_until_reset():
    sim = Simulation()
    sim.controller.goto(NOON)
    sim.controller.stop(latch=True)
    controller, where = sim.controller, sim.machine.true_values()
    for command in (
        controller.home,
        controller.park,
        controller.lamp_on,
        lambda: controller.zero("tilt"),
    ):
        with pytest.raises(MachineError, match=r"latched.*heliodon reset"):
            command()
    sim.machine.press_emergency_stop()
    sim.machine.emergency_stop_pressed = False
    with pytest.raises(MachineError, match=r"emergency stop.*latched"):
        controller.home()
    assert (sim.machine.true_values(), sim.machine.lit_lamps()) == (where, set())
    controller.reset()
    assert controller.goto(NOON).lamp_on
    controller.stop()
    assert controller.goto(NOON).lamp_on, "a plain stop does not latch"


def test_a_failing_callback_leaves_it_dark_and_may_not_give_commands():
    sim = Simulation()
    with pytest.raises(ZeroDivisionError):
        sim.controller.play([NOON], on_pose=lambda arrival: 1 / 0)
    assert not sim.machine.lit_lamps()
    with pytest.raises(InputError, match="callback may call only"):
        sim.controller.play([NOON], on_pose=lambda arrival: sim.controller.park())


def test_a_bug_in_a_driver_is_a_fault_and_not_the_end_of_the_supervisor(monkeypatch):
    with heliodon.connect("heliodon", real_time=True) as rig:
        rig.lamp_on()
        machine = rig._session.simulator
        with monkeypatch.context() as patch:
            patch.setattr(machine, "poll", lambda: {}["at"])
            eventually(lambda: rig._session.last_status().fault)
        assert (rig.status().fault.name, machine.lit_lamps()) == ("program-error", set())


def test_a_closed_windows_console_closes_every_machine():
    sim = Simulation()
    sim.controller.goto(NOON)
    exits.on_console_event(0)  # Ctrl-C, which comes as a signal too
    assert sim.machine.lit_lamps()
    exits.on_console_event(2)
    assert not sim.machine.lit_lamps()


ENDINGS = {
    "no close": ("", 0),
    "an exception": ("1 / 0", 1),
    "SIGTERM": ("os.kill(os.getpid(), signal.SIGTERM); time.sleep(30)", -15),
    "SIGHUP": ("os.kill(os.getpid(), signal.SIGHUP); time.sleep(30)", -1),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_script_that_just_ends_leaves_a_grbl_lamp_dark(live, ending):
    rig = live("grbl")
    rig.session.close()
    edited_file("heliodon", QUICK)
    code, status = ENDINGS[ending]
    script = f"""
import heliodon, os, signal, time
rig = heliodon.connect("rig.toml", driver="grbl", port="{rig.bench.board.port}")
rig.lamp_on()
{code}
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == status
    assert any(line.startswith("M3") for line in rig.bench.board.heard) and not rig.true_lamps()


def test_ctrl_c_stops_while_the_main_thread_cannot_run_a_handler():
    with TracedBoard(load_rig(edited_file("heliodon", QUICK | NO_SWITCHES))) as board:
        script = f"""
import ctypes, heliodon, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
rig = heliodon.connect("rig.toml", driver="serial", port="{board.port}")
rig.lamp_on()
print(flush=True)
ctypes.CDLL(None).pthread_mutex_lock(mutex := ctypes.create_string_buffer(64))
ctypes.CDLL(None).pthread_mutex_lock(mutex)
"""
        with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
            try:
                child.stdout.readline()
                time.sleep(0.2)
                assert board.order().lamps
                child.send_signal(signal.SIGINT)
                eventually(lambda: not board.order().lamps)
                assert child.poll() is None
            finally:
                child.kill()


def test_a_child_process_that_is_terminated_does_not_stop_its_parent():
    script = """
import heliodon, multiprocessing, time
rig = heliodon.connect("heliodon")
rig.lamp_on()
child = multiprocessing.get_context("fork").Process(target=time.sleep, args=[30])
child.start()
time.sleep(0.3)
child.terminate()
child.join()
assert rig.status().lamp_on and child.exitcode == -15
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_stop_that_can_no_longer_reach_the_machine_says_so():
    controller = Simulation().controller
    controller.lamp_on()
    controller.detach()
    with pytest.raises(MachineError, match="Connect again"):
        controller.stop()
