"""heliodon firmware build, flash and emulate."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.ptys import device

from heliodon.firmware import toolchain


@pytest.fixture
def built():
    try:
        toolchain.build_emulator()
        return toolchain.build_firmware()
    except toolchain.MissingToolError as missing:
        pytest.skip(str(missing))


class Bootloader:
    """As much of STK500 version 1 (Atmel's note AVR061) as an Uno's bootloader has."""

    def __init__(self):
        self.flash, self._heard, self._address = bytearray(b"\xff" * 32768), b"", 0

    def __call__(self, data):
        self._heard += data
        command, size = self._heard[:1], int.from_bytes(self._heard[1:3])
        lengths = {b"A": 3, b"B": 22, b"E": 2 + (size >> 8), b"U": 4, b"V": 6, b"t": 5}
        length = 5 + size if command == b"d" else lengths.get(command, 2)
        if len(self._heard) < length:
            return b""
        line, self._heard = self._heard[:length], self._heard[length:]
        if command == b"U":
            self._address = 2 * int.from_bytes(line[1:3], "little")
        page = slice(self._address, self._address + size)
        if command == b"d":
            self.flash[page] = line[4:-1]
        replies = {b"A": b"\x04", b"V": b"\0", b"u": b"\x1e\x95\x0f", b"t": self.flash[page]}
        return b"\x14" + replies.get(command, b"") + b"\x10"


def test_build_fits_its_budget(cli, built):
    result = cli("firmware build --out saved.hex --json").json
    assert result["flash_bytes"] <= 20480 and result["ram_bytes"] <= 1024
    assert Path("saved.hex").read_text().strip().endswith(":00000001FF")


def test_flash_puts_the_binary_in_a_bootloader_through_avrdude(cli, built):
    if not shutil.which("avrdude"):
        pytest.skip("avrdude is not installed")
    bootloader = Bootloader()
    with device(bootloader) as port:
        result = cli("firmware flash --port", port)
    assert result.status == 0, result.err
    subprocess.run(["avr-objcopy", "-O", "binary", built.elf, "image"], check=True)
    assert bootloader.flash[: built.flash_bytes] == Path("image").read_bytes()


def test_emulate_prints_its_port_and_ends_on_ctrl_c(cli, built):
    command = [sys.executable, "-m", "heliodon", "firmware", "emulate", "--machine", "alt-az"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as emulator:
        port = emulator.stdout.readline().strip()
        result = cli("lamp on --machine alt-az --driver serial --json --port", port)
        emulator.send_signal(signal.SIGINT)
    assert (result.json["lamp_on"], emulator.returncode) == (True, 130)


@pytest.mark.parametrize("command", ["build", "flash", "emulate"])
def test_a_missing_toolchain_gets_its_install_line(cli, monkeypatch, tmp_path, command):
    monkeypatch.setattr(toolchain, "cache_folder", lambda: tmp_path)
    monkeypatch.setenv("PATH", "")
    result = cli(f"firmware {command}")
    assert result.status == 4 and "Install it with: " in result.err
