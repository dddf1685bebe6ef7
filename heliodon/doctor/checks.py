"""The checks, in an order that makes each one safe: nothing moves until it can be stopped."""

import functools
import math
from collections.abc import Callable

from heliodon import wording
from heliodon.control.controller import guard_of
from heliodon.control.status import Status
from heliodon.doctor.visit import Visit
from heliodon.errors import InputError, MachineError
from heliodon.kinematics.mechanism import Joint
from heliodon.motion.axis import Axis

_NUDGE = {"deg": 2.0, "mm": 10.0}
_MEASURED = {"deg": 10.0, "mm": 50.0}
_GEARING_TOLERANCE = 0.06  # about what a protractor can tell over 10°
_MICROSTEP_TOLERANCE = 0.2


def examine(visit: Visit, heading: Callable[[str], None]) -> None:
    stages = [
        ("Connection", _connection),
        ("Lamp at rest", _darkness),
        ("Emergency stop", _emergency_stop),
        ("Switches", _switches),
        ("Motors", _motors),
        ("Gearing", _gearing),
        ("Homing", _homing),
        ("Lamps", _lamps),
    ]
    try:
        if guard_of(visit.controller).driver.hand_cranked:
            stages = [("Dials", _dials)]
        for title, stage in stages:
            heading(title)
            if stage in (_motors, _gearing, _homing) and visit.count("problem"):
                visit.report("note", "Skipped: it is not safe to move until the above is mended.")
            else:
                stage(visit)
    except (MachineError, InputError) as error:
        visit.report("problem", str(error).strip())
    finally:
        visit.disconnect()


def _joints(visit: Visit) -> list[tuple[Joint, Axis]]:
    return list(zip(visit.rig.mechanism.joints, visit.rig.axes, strict=True))


def _connection(visit: Visit) -> None:
    status = visit.controller.status()
    visit.report("ok", f"Connected{', to a SIMULATED machine' if status.simulated else ''}.")
    if status.fault:
        visit.report("note", status.fault.cause)
        if status.fault.name == "emergency-stop":
            visit.witness.hold_stop(False)
        try:
            visit.controller.reset()
        except MachineError as error:
            if error.fault and error.fault.name == "emergency-stop":
                raise MachineError(
                    "The emergency stop's circuit is open. Wire its normally closed contact from "
                    "the stop input to ground. A rig with none needs emergency_stop = false "
                    "in [driver]."
                ) from None
            raise


def _darkness(visit: Visit) -> None:
    def is_dark() -> bool:
        visit.controller.lamp_off()
        return visit.witness.sees_lit(frozenset(), "Is every lamp dark?")

    if is_dark():
        visit.report("ok", "Dark.")
        return
    other = "low" if visit.rig.file.lamp.active == "high" else "high"
    visit.correct("The lamp is lit when it should be dark.", ("lamp",), "active", other)
    if not is_dark():
        raise MachineError("The lamp stays lit at either level. Unplug it, and check its relay.")


def _emergency_stop(visit: Visit) -> None:
    if not visit.rig.file.driver.emergency_stop:
        visit.report("note", "The file says that there is none.")
        return
    controller = visit.controller
    visit.witness.hold_stop(True)
    status = visit.watch_until(lambda status: status.fault is not None)
    if status and status.fault:
        visit.report("ok", f"It stops the machine ({status.fault.name}).")
    else:
        visit.report("problem", "The emergency stop did nothing. Check its contact and its wires.")
    visit.witness.hold_stop(False)
    controller.reset()


def _switches(visit: Visit) -> None:
    switched = [(joint, axis) for joint, axis in _joints(visit) if axis.home_direction]
    if not switched:
        visit.report("note", "There are none. Line up the marks and run `heliodon zero` to start.")
    for joint, axis in switched:
        controller = visit.controller
        visit.witness.hold_switch(joint, False)
        free = controller.status().switches
        visit.report("note", _switch_states(visit, free))
        visit.witness.hold_switch(joint, True)
        held = visit.watch_until(functools.partial(_switches_differ, free))
        if held:
            visit.report("note", _switch_states(visit, held.switches))
        if not held:
            visit.report("problem", f"The {axis.label} switch never changed. Check its wires.")
        elif held.switches[axis.name] == free[axis.name]:
            other = next(a.label for a in visit.rig.axes if held.switches[a.name] != free[a.name])
            visit.report(
                "problem", f"The {axis.label} switch is on the {other}'s input. Move its plug."
            )
        elif free[axis.name]:
            kind = "normally-open" if axis.switch_normally_closed else "normally-closed"
            why = f"The {axis.label} switch is inverted."
            visit.correct(why, ("axes", axis.label), "switch", kind)
        else:
            visit.report("ok", f"The {axis.label} switch works.")


def _switches_differ(before: dict[str, bool], status: Status) -> bool:
    return status.switches != before


def _switch_states(visit: Visit, pressed: dict[str, bool]) -> str:
    return "  ".join(
        f"{axis.label}: {'PRESSED' if pressed[axis.name] else 'free'}"
        for axis in visit.rig.axes
        if axis.home_direction
    )


def _distance(axis: Axis, sizes: dict[str, float]) -> float:
    """Away from the switch, if the file is right about the direction."""
    size = min(sizes[axis.unit], (axis.high - axis.low) / 4)
    return -size if axis.home_direction > 0 else size


def _motors(visit: Visit) -> None:
    if visit.rig.axes:
        visit.controller.status()
        visit.witness.centre_axes()
    joints = visit.rig.mechanism.joints
    for joint, axis in _joints(visit):
        controller = visit.controller
        # Far enough to be seen through the backlash.
        distance = _distance(axis, {axis.unit: min(_NUDGE[axis.unit] + axis.backlash, 10)})
        visit.witness.watch(joint)
        controller.jog(axis.label, distance, unhomed=True)
        moved = visit.witness.moved(joints)
        right_way = moved == joint and visit.witness.increased(joint) == (distance > 0)
        controller.jog(axis.label, -distance, unhomed=True)
        if moved is None:
            visit.report(
                "problem",
                f"The {axis.label} did not move. Check the motors' supply, the driver's current, "
                "and that each coil's two wires are side by side in the plug.",
            )
        elif moved != joint:
            visit.report(
                "problem",
                f"The {axis.label} output drives the {moved.label} motor: the motors are swapped. "
                "Switch the supply off before you move a plug, or its driver may burn out.",
            )
        elif right_way:
            visit.report("ok", f"The {axis.label} runs the right way.")
        else:
            why = f"The {axis.label} runs backwards."
            visit.correct(why, ("axes", axis.label), "reversed", not axis.reversed)


def _gearing(visit: Visit) -> None:
    for joint, axis in _joints(visit):
        controller, asked = visit.controller, _distance(axis, _MEASURED)
        slack = math.copysign(min(2 * axis.backlash, _MEASURED[axis.unit]), asked)
        controller.jog(axis.label, slack, unhomed=True)
        visit.witness.watch(joint)
        controller.jog(axis.label, asked, unhomed=True)
        measured = visit.witness.distance(joint)
        for back in (-asked, -slack):
            controller.jog(axis.label, back, unhomed=True)
        _judge_gearing(visit, axis, abs(asked), measured)


def _judge_gearing(visit: Visit, axis: Axis, asked: float, measured: float) -> None:
    went = (
        f"The {axis.label} moved {wording.amount(measured, axis.unit)} "
        f"when asked for {wording.amount(asked, axis.unit)}."
    )
    if abs(measured / asked - 1) <= _GEARING_TOLERANCE:
        visit.report("ok", went)
        return
    if measured:
        factor = 2 ** round(math.log2(asked / measured))
        microsteps = axis.microsteps * factor
        most = 256 if axis.drive == "step-dir" else 2
        fits = abs(measured * factor / asked - 1) <= _MICROSTEP_TOLERANCE
        if factor != 1 and fits and microsteps in range(1, most + 1):
            why = f"{went} Its microsteps are wrong."
            visit.correct(why, ("axes", axis.label), "microsteps", int(microsteps))
            return
    # A short move cannot measure a ratio well enough to write it down.
    visit.report(
        "problem",
        f"{went} No microstep setting explains that. Count the teeth again for "
        f"[axes.{axis.label}], and look for a loose pulley or a stalling motor.",
    )


def _homing(visit: Visit) -> None:
    if not any(axis.home_direction for axis in visit.rig.axes):
        visit.report("note", "No axis has a switch.")
    elif visit.witness.allows_homing():
        visit.controller.home()
        visit.report("ok", "Every switch was found.")
    else:
        visit.report("note", "Skipped. Try it with `heliodon home`.")


def _lamps(visit: Visit) -> None:
    controller, bank = visit.controller, visit.rig.mechanism.lamps
    wrong = []
    for index in range(visit.rig.lamp_count):
        controller.lamp_on(indices=[index] if bank else None)
        name = f"lamp {index} ({bank[index]})" if bank else "the lamp"
        if not visit.witness.sees_lit(
            frozenset([index]), f"Is {name} lit{', alone' * bool(bank)}?"
        ):
            wrong.append(name)
        controller.lamp_off()
    if wrong:
        visit.report("problem", f"Check the bulb, wires and supply of {wording.listing(wrong)}.")
    else:
        visit.report("ok", f"All {len(bank)} lamps light." if bank else "The lamp lights.")


def _dials(visit: Visit) -> None:
    for joint, axis in _joints(visit):
        visit.report("note", f"Crank the {axis.label} so that its dial reads more.")
        if visit.witness.increased(joint):
            visit.report("ok", f"The {axis.label} dial reads the right way.")
        else:
            visit.report("problem", f"The {axis.label} dial runs backwards. Swap its signs.")
