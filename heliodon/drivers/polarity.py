"""A lamp's polarity never changes in silence, since the wrong one lights it and says "off"."""

from heliodon.drivers.memory import Memory, file_identity
from heliodon.drivers.protocol import Opening
from heliodon.errors import MachineError
from heliodon.events import Caution


def check_polarity(opening: Opening, memory: Memory, on_machine: str | None = None) -> None:
    """Call it before setting up any output. `on_machine` is the polarity in force, if known."""
    rig, saved = opening.rig, memory.recall("lamp_wiring")
    saved = saved if isinstance(saved, dict) else {}
    wanted, before = rig.file.lamp.active, on_machine or saved.get("active")
    name = str(rig.path or rig.name)
    if before not in (None, wanted):
        clash = (
            f"This machine's lamp was set up as active {before}"
            f"{f' by {last}' if (last := saved.get('name')) not in (None, name) else ''}, "
            f"and {name} says active {wanted}."
        )
        if opening.read_only:
            opening.tell(Caution(f"{clash} Nothing was changed. Is it the right machine file?"))
        elif opening.rewired or saved.get("file") == file_identity(rig):
            opening.tell(Caution(f"{clash} The polarity is now {wanted}: check that it is dark."))
        else:
            raise MachineError(
                f"{clash} The wrong polarity would light it, so nothing was changed. Name the "
                "right machine file, or run `heliodon reset` with this one if it was rewired."
            )
    if not opening.read_only:
        memory.keep("lamp_wiring", {"active": wanted, "file": file_identity(rig), "name": name})
