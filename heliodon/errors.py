"""The ways a request can fail. Each message names the cause and the fix."""

from dataclasses import dataclass


class HeliodonError(Exception):
    """Base of every error that this package raises on purpose."""

    exit_status = 1


class InputError(HeliodonError, ValueError):
    """An option, a typed value or a file cannot be used."""

    exit_status = 2


class OutOfReachError(HeliodonError):
    """The machine cannot show that sun, or move that far."""

    exit_status = 3


@dataclass(frozen=True)
class Fault:
    """What went wrong with a machine, and whether its step counts can still be believed."""

    name: str
    cause: str
    remedy: str
    position_kept: bool

    def __str__(self) -> str:
        position = "The position is kept." if self.position_kept else "The position is not known."
        return f"{self.cause} {position} {self.remedy}"


class MachineError(HeliodonError):
    """The machine, its link or a camera failed. `fault` is set if the machine has latched one."""

    exit_status = 4

    def __init__(self, problem: str | Fault) -> None:
        super().__init__(str(problem))
        self.fault = problem if isinstance(problem, Fault) else None


class StoppedError(HeliodonError):
    """A command ended early because somebody asked the machine to stop."""

    exit_status = 130
