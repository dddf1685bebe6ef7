"""Finding and opening a serial port, with a message for each way that it fails."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from heliodon import wording
from heliodon.drivers.report import link_fault
from heliodon.errors import MachineError
from heliodon.inputs.spelling import argument

BAUD = 115200
# Arduino's two, then the USB bridges on clones and GRBL boards: WCH, FTDI, Silicon Labs, ST,
# Espressif, Raspberry Pi and Teensy.
_VENDORS = {0x2341, 0x2A03, 0x1A86, 0x0403, 0x10C4, 0x0483, 0x303A, 0x2E8A, 0x16C0}
_READ_S = 0.005
# A CH340 has no serial number, a CP2102 leaves the factory as 0001, and fake FT232s share one.
_SHARED_SERIALS = {None, "", "0", "0001", "A50285BI", "00000000"}


def usb_ports() -> list[ListPortInfo]:
    return sorted(port for port in list_ports.comports() if port.vid is not None)


def describe_port(port: ListPortInfo) -> str:
    identity = f", usb_serial {wording.quoted(port.serial_number)}" if port.serial_number else ""
    return f"{port.device} ({port.description}{identity})"


def find_port(name: str | None, usb_serial: str | None) -> str:
    """The port that was named, or else the board with that serial number, or else the only one."""
    if name:
        return name
    if usb_serial:
        found = [port for port in usb_ports() if port.serial_number == usb_serial]
    else:
        found = [port for port in usb_ports() if port.vid in _VENDORS]
    if len(found) > 1:
        raise MachineError(
            f"Several boards are plugged in: {wording.listing(map(describe_port, found))}. "
            f"Choose one with {argument('port')}, or with usb_serial in the file's [driver]."
        )
    if not found:
        which = f" with usb_serial {wording.quoted(usb_serial)}" if usb_serial else ""
        raise MachineError(
            f"No board{which} is plugged in. Check the USB cable (some carry only power), "
            f"or name the port with {argument('port')}."
        )
    return str(found[0].device)


class Port:
    """Held exclusively, and read in lines. Failures are `link-lost` faults."""

    def __init__(self, name: str | None, usb_serial: str | None) -> None:
        self.name = find_port(name, usb_serial)
        self._asked_for = name, usb_serial
        names = self.name, os.path.realpath(self.name)  # /dev/serial/by-id holds links
        self._usb_serial = next((p.serial_number for p in usb_ports() if p.device in names), None)
        self._serial = _open(self.name)
        self._unread = b""

    @property
    def identity(self) -> str:
        """The best name for a board that has none of its own."""
        return f"usb {self._usb_serial}" if self.is_identified else f"port {self.name}"

    @property
    def is_identified(self) -> bool:
        """False if another board on this port would look the same."""
        return self._usb_serial not in _SHARED_SERIALS

    def reopen(self) -> None:
        """A board may come back from a dropout under another name."""
        self.close()
        same = [p.device for p in usb_ports() if self._usb_serial == (p.serial_number or "")]
        self.name = same[0] if len(same) == 1 else find_port(*self._asked_for)
        self._serial, self._unread = _open(self.name), b""

    def write(self, data: bytes) -> None:
        with self._as_fault():
            self._serial.write(data)

    def read_line(self) -> bytes | None:
        """Waits a few milliseconds at most."""
        if b"\n" not in self._unread:
            with self._as_fault():
                self._unread = self._unread[-1000:] + self._serial.read(
                    self._serial.in_waiting or 1
                )
        line, newline, rest = self._unread.partition(b"\n")
        if not newline:
            return None
        self._unread = rest
        return line.strip()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._serial.close()

    @contextlib.contextmanager
    def _as_fault(self) -> Iterator[None]:
        try:
            if not self._serial.is_open:
                raise OSError
            yield
        except OSError:
            raise MachineError(link_fault(f"The board on {self.name} was unplugged.")) from None


def _open(name: str) -> serial.Serial:
    port = serial.Serial(baudrate=BAUD, timeout=_READ_S, write_timeout=1, exclusive=True)
    port.port = name
    # Both lines are raised, as on every system. DTR off with RTS on holds an ESP32 in reset, and
    # a board with its own USB is silent without DTR.
    port.dtr = port.rts = True
    try:
        port.open()
    except (OSError, ValueError) as error:
        raise MachineError(_why_not(name, error)) from None
    if sys.platform != "win32":
        import termios

        # With DTR left up on closing, the next opening does not reset an Uno.
        with contextlib.suppress(termios.error):
            settings = termios.tcgetattr(port.fileno())
            settings[2] &= ~termios.HUPCL
            termios.tcsetattr(port.fileno(), termios.TCSANOW, settings)
    return port


def _why_not(name: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    # Windows says "Access is denied" of a port that is in use.
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return (
            f"{name} is in use by another program. Close the other heliodon, serial monitor or "
            "Arduino IDE, and try again."
        )
    if number in (errno.EACCES, errno.EPERM):
        return (
            f"You have no permission to use {name}. Run `sudo usermod -aG dialout $USER`, "
            "then log out and in again."
        )
    others = ", ".join(map(describe_port, usb_ports())) or "none"
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return f"There is no port {name}. Is the board plugged in? USB ports found: {others}."
    return f"{name} cannot be opened as a serial port ({error}). USB ports found: {others}."
