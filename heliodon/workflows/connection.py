"""Choosing a machine and a driver, and connecting to them."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from heliodon.clock import Clock, RealClock, VirtualClock
from heliodon.control.operator import Operator
from heliodon.control.session import Session
from heliodon.drivers.protocol import DriverKind, Opening
from heliodon.drivers.registry import choose_driver
from heliodon.errors import InputError, OutOfReachError
from heliodon.machine.machine import Rig


@dataclass(frozen=True)
class Endpoint:
    """A machine, and the way to reach it."""

    rig: Rig
    kind: DriverKind
    port: str | None = None

    @classmethod
    def of(cls, rig: Rig, driver: str | None = None, port: str | None = None) -> "Endpoint":
        return cls(rig, choose_driver(rig, driver, port), port)

    def open(
        self,
        operator: Operator,
        sim_clock: Clock,
        *,
        sim_stays_powered: bool = False,
        read_only: bool = False,
        rewired: bool = False,
    ) -> Session:
        """`Opening` explains the arguments."""
        opening = Opening(
            self.rig,
            self.port,
            read_only=read_only,
            rewired=rewired,
            sim_clock=sim_clock,
            sim_stays_powered=sim_stays_powered,
        )
        return Session(self.kind, opening, operator)

    @contextlib.contextmanager
    def visit(
        self,
        operator: Operator,
        *,
        real_time: bool = False,
        read_only: bool = False,
        rewired: bool = False,
    ) -> Iterator[Session]:
        """For a program that does one thing and ends.

        Success, or a request that was merely refused, leaves the lamp as it is.
        """
        clock = RealClock() if real_time else VirtualClock()
        with self.open(
            operator, clock, sim_stays_powered=True, read_only=read_only, rewired=rewired
        ) as session:
            try:
                yield session
            except (InputError, OutOfReachError):
                session.close(keep_lamps=True)
                raise
            session.close(keep_lamps=True)
