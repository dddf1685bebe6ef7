"""One run of the doctor: the connection, what was found, and the file as it should be."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import tomlkit

from heliodon.control.controller import Controller, guard_of
from heliodon.control.status import Status
from heliodon.doctor.witness import Witness
from heliodon.machine.loading import BUNDLED, editable, parse_rig
from heliodon.machine.machine import Rig

_PATIENCE_S = 20


@dataclass(frozen=True)
class Finding:
    """A `problem` needs a person. A `correction` needs only the machine file changed."""

    kind: Literal["ok", "note", "correction", "problem"]
    message: str


class Visit:
    def __init__(
        self,
        rig: Rig,
        open_controller: Callable[[Rig], Controller],
        witness: Witness,
        show: Callable[[Finding], None],
    ) -> None:
        self.rig, self.witness = rig, witness
        self.findings: list[Finding] = []
        self._open, self._show = open_controller, show
        self._path = rig.path or BUNDLED / f"{rig.name}.toml"
        self._document: Any = editable(self._path)
        self._controller: Controller | None = None

    @property
    def controller(self) -> Controller:
        """Connected with the corrections so far."""
        if self._controller is None:
            self._controller = self._open(self.rig)
            self.witness.attend(self._controller)
        return self._controller

    @property
    def corrected_text(self) -> str:
        return str(tomlkit.dumps(self._document))

    def count(self, kind: str) -> int:
        return sum(finding.kind == kind for finding in self.findings)

    def report(self, kind: Literal["ok", "note", "correction", "problem"], message: str) -> None:
        self.findings.append(Finding(kind, message))
        self._show(self.findings[-1])

    def correct(self, why: str, tables: tuple[str, ...], key: str, value: object) -> None:
        before, table = self.corrected_text, self._document
        for name in tables:
            table = table.setdefault(name, tomlkit.table())
        table[key] = value
        try:
            self.rig = parse_rig(self.corrected_text, self._path)
        except BaseException:
            self._document = tomlkit.parse(before)
            raise
        self.report("correction", f"{why} In [{'.'.join(tables)}], {key} = {json.dumps(value)}.")
        self.disconnect()

    def watch_until(self, seen: Callable[[Status], bool]) -> Status | None:
        """None if nothing happens in the time that a person needs."""
        clock = guard_of(self.controller).driver.clock
        give_up_s = clock.now_s() + _PATIENCE_S
        while clock.now_s() < give_up_s:
            if seen(status := self.controller.status()):
                return status
            clock.sleep(clock.tick_s)
        return None

    def disconnect(self) -> None:
        if self._controller:
            self._controller.close()
        self._controller = None
