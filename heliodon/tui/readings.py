"""The desk's state in words."""

import re
import textwrap

from heliodon import wording
from heliodon.control.status import Status
from heliodon.motion.axis import Axis
from heliodon.solar.angles import angle_between_deg, direction
from heliodon.solar.day import Crossing
from heliodon.tui.demo import TITLES
from heliodon.tui.desk import Desk

_STATES = {
    "unhomed": "? NOT HOMED",
    "ready": "✓ READY",
    "moving": "» MOVING",
    "stopped": "■ STOPPED",
    "fault": "✗ FAULT",
}


def state_line(desk: Desk, status: Status | None) -> str:
    """What matters most comes first, in case the screen is narrow."""
    state = (
        _STATES[status.state] if status else "✗ NOT CONNECTED" if desk.link.idle else "CONNECTING"
    )
    if desk.link.instructions:
        state = "… WAITING FOR YOU"
    kind = "SIMULATED" if desk.driver == "sim" else f"{desk.driver} driver"
    lamp = "● lamp on" if status and status.lamp_on else "○ lamp off"
    return "  │  ".join([state.ljust(11), kind, lamp.ljust(10), desk.rig.name])


def notice(desk: Desk, status: Status | None, *, settings_shown: bool = False) -> str:
    link, demo = desk.link, desk.demo
    if status and (fault := status.fault):
        homes = not fault.position_kept and any(axis.home_direction for axis in desk.rig.axes)
        remedy = re.sub(
            r"(,? then )?([Rr]un `heliodon reset`|[Hh]ome (the machine|again)).*", "", fault.remedy
        )
        position = "The position is kept." if fault.position_kept else "The position is lost."
        action = "home the machine, which will move" if homes else "clear the fault"
        return (
            f"✗ {fault.cause} {position} {remedy.rstrip('.') + '. ' if remedy else ''}Press Enter "
            f"to {action}."
        )
    if not status and link.idle:
        return f"✗ {link.notice} Press Enter to try again."
    if link.instructions:
        lines = [
            line for line in link.instructions if not (settings_shown and "(positive:" in line)
        ]
        told = link.notice if link.notice.startswith("Turn the model") else ""
        return " ".join([told, *lines, "Press Enter when that is done."]).strip()
    told = re.sub(r"run `heliodon zero`", "press m, then z", link.notice)
    if demo:
        how = f"speed ×{demo.speed:g} (+ -)  loop {'on' if demo.loop else 'off'} (x)"
        doing = (
            f"‖ Paused: {TITLES[demo.kind]}  go on (p)"
            if demo.paused
            else f"▶ {TITLES[demo.kind]}  pause (p)"
        )
        return f"{doing}  {how}\n{told}".strip()
    if desk.studying and desk.progress:
        return "{}: {} of {}. {}".format(*desk.progress, told)
    return told


def sun_lines(desk: Desk) -> str:
    sun, daylight = desk.choice.sun, desk.choice.daylight
    by_clock = desk.choice.by_clock

    def at(crossing: Crossing | None) -> str:
        if crossing is None:
            return "none"
        return (
            wording.clock(crossing.clock)[:5]
            if by_clock and crossing.clock
            else wording.hour(crossing.solar_hour)
        )

    clock = f"Clock {wording.clock(sun.clock)}" if sun.clock else "No clock: choose a place"
    day = (
        f"Rise {at(daylight.sunrise)}  Set {at(daylight.sunset)} {'clock' if by_clock else 'solar'}"
    )
    polar = {"polar-day": "The sun never sets", "polar-night": "The sun never rises"}
    lines = [
        f"Altitude {sun.altitude_deg:z.1f}°  Azimuth {sun.azimuth_deg:.1f}°",
        f"Solar {wording.hour(sun.solar_hour)}  {clock}",
        polar.get(daylight.kind, day),
        _accuracy(desk),
    ]
    return "\n".join(lines)


def axis_lines(desk: Desk, status: Status | None, width: int) -> str:
    targets = desk.pose.axes if desk.pose else None
    lines = [f"{'Axis':<10}{'Target':>9}{'Now':>9}  Travel"] if desk.rig.axes else ["No axes"]
    for axis in desk.rig.axes:
        target = _short(targets[axis.name], axis) if targets else "–"
        known = status.axes[axis.name] if status and not status.doubt else None
        now = "?" if known is None else _short(known, axis)
        lines.append(
            f"{axis.label.capitalize():<10}{target:>9}{now:>9}  {gauge(axis, known, width - 30)}"
        )
    if status and status.lit_lamps and (bank := desk.rig.mechanism.lamps):
        lines.append("Lit: " + "; ".join(str(bank[index]) for index in status.lit_lamps))
    return "\n".join(lines)


def gauge(axis: Axis, value: float | None, width: int) -> str:
    low, high = (wording.number(end, 0) for end in (axis.low, axis.high))
    if (cells := min(width - 14, 60)) < 8:
        return f"{low}…{high}"
    bar = "·" * cells
    if value is not None:
        share = min(max((value - axis.low) / (axis.high - axis.low), 0), 1)
        bar = f"{'━' * round(share * (cells - 1))}●".ljust(cells, "─")
    return f"{low:>5} {bar} {high}"


def dial_settings(desk: Desk) -> list[tuple[tuple[str, ...], str]]:
    """What a person with a crank is being asked to set, if anything."""
    settings = []
    for joint in desk.rig.mechanism.joints:
        for line in desk.link.instructions:
            if asked := re.match(rf"{re.escape(joint.instruction)} (-?[\d.]+)", line):
                name = f"{joint.label.upper()}, {'degrees' if joint.unit == 'deg' else 'mm'}"
                number = wording.number(float(asked[1]), 1 if joint.unit == "deg" else 0)
                settings.append(((name, *textwrap.wrap(f"+ {joint.increasing}", 22)), number))
    return settings


def _short(value: float, axis: Axis) -> str:
    return f"{value:z.1f}°" if axis.unit == "deg" else f"{value:z.0f} mm"


def _accuracy(desk: Desk) -> str:
    pose = desk.pose
    if pose is None:
        return "Out of this machine's reach"
    if pose.error_deg is None or not pose.sun.sun_up:
        return "Night: the lamp stays off"
    error_deg, status = pose.error_deg, desk.link.status
    if status and status.state == "ready" and not desk.demo and len(status.lit_lamps) == 1:
        light = desk.rig.mechanism.forward(status.axes, status.lit_lamps[0]).turned(
            status.model_turn_deg
        )
        error_deg = angle_between_deg(
            light.lamp_mm, direction(pose.sun.altitude_deg, pose.sun.azimuth_deg)
        )
    proof = desk.rig.calibration and desk.rig.calibration.verified
    text = f"Pointing error {error_deg:.2f}°"
    if proof:  # shorter words, to fit 80 columns
        text = f"Error {error_deg:.2f}° ± {proof.rms_deg:.2f}°"
    return text + ("  Model turned" if pose.model_turn_deg else "")
