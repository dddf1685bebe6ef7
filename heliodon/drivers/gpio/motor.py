"""One motor's pins, its switch and its count."""

from heliodon.drivers.gpio.header import Header, Output
from heliodon.drivers.gpio.wiring import Line, MotorWiring

# Which coils are on at each half step. Full steps use the even entries, for the torque of two.
_PHASES = ((0, 1), (1,), (1, 2), (2,), (2, 3), (3,), (3, 0), (0,))


class Motor:
    def __init__(
        self, header: Header, wiring: MotorWiring, debounce_s: float, before: "Motor | None"
    ) -> None:
        """`before` is the motor that was on these pins until the machine file changed."""
        self.wiring, self.axis = wiring, wiring.axis
        self.switch = header.switch(wiring.switch, debounce_s)
        self.count: int = before.count if before else 0
        self.referenced: bool = bool(
            before and before.referenced and before.wiring.counting == wiring.counting
        )
        self.heading = 0
        self._pulsed = self.axis.drive == "step-dir"
        self._stride = (2 if self.axis.drive == "full-step" else 1) * (-1) ** self.axis.reversed
        self.resume_at(before.phase if before else 0)
        self._outputs: list[Output] = (
            before._outputs if before else [header.output(Line(pin)) for pin in wiring.pins]
        )

    def resume_at(self, phase: int) -> None:
        self.phase: int = (phase - phase % abs(self._stride)) % len(_PHASES)

    def aim(self, heading: int) -> None:
        self.heading = heading
        if heading and self._pulsed:
            self._outputs[1].set((heading > 0) != self.axis.reversed)

    def begin_step(self) -> None:
        self.count += self.heading
        if self._pulsed:
            self._outputs[0].set(True)
        else:
            self.phase = (self.phase + self.heading * self._stride) % len(_PHASES)
            self.power(True)

    def end_step(self) -> None:
        if self._pulsed:
            self._outputs[0].set(False)

    def power(self, on: bool) -> None:
        """Powers a four-wire motor's coils. Step drivers have a shared enable pin instead."""
        if not self._pulsed:
            coils = _PHASES[self.phase] if on else ()
            for index in sorted(range(4), key=coils.__contains__):  # off before on
                self._outputs[index].set(index in coils)
