"""Light a building model as the sun would, with a heliodon or solarscope.

The names in `__all__`, as docs/python.md describes them, are the whole public API. Every
submodule is private and may change in any release.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from heliodon.api.charts import chart
    from heliodon.api.controller import Controller, connect
    from heliodon.api.studies import (
        StudyPlan,
        StudyResults,
        plan_study,
        report_study,
        run_study,
    )
    from heliodon.api.study_match import match_study
    from heliodon.api.study_sheet import print_sheet, take_test_shot
    from heliodon.control.status import Arrival, Status
    from heliodon.errors import (
        HeliodonError,
        InputError,
        MachineError,
        OutOfReachError,
        StoppedError,
    )
    from heliodon.kinematics.pose import Pose
    from heliodon.machine.loading import load_machine
    from heliodon.machine.machine import Machine
    from heliodon.solar.position import Sun, sun
    from heliodon.solar.series import sun_positions

__all__ = [
    "Arrival",
    "Controller",
    "HeliodonError",
    "InputError",
    "Machine",
    "MachineError",
    "OutOfReachError",
    "Pose",
    "Status",
    "StoppedError",
    "StudyPlan",
    "StudyResults",
    "Sun",
    "chart",
    "connect",
    "load_machine",
    "match_study",
    "plan_study",
    "print_sheet",
    "report_study",
    "run_study",
    "sun",
    "sun_positions",
    "take_test_shot",
]

# Imported on first use, so that each command loads only what it needs. Lightest first.
_MODULES = (
    "errors",
    "solar.position",
    "solar.series",
    "machine.machine",
    "machine.loading",
    "api.controller",
    "api.studies",
    "api.study_match",
    "api.study_sheet",
    "api.charts",
)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return _importlib.import_module("importlib.metadata").version("heliodon")
    for path in _MODULES if name in __all__ else ():
        if value := getattr(_importlib.import_module(f"heliodon.{path}"), name, None):
            globals()[name] = value
            return value
    raise AttributeError(f"module 'heliodon' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
