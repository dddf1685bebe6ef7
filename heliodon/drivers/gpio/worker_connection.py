"""Finding or starting the worker, and keeping other programs away from it meanwhile."""

import os
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import Any

from heliodon.drivers.gpio.channel import PROTOCOL, Channel
from heliodon.drivers.gpio.chip import NOT_A_PI
from heliodon.errors import Fault, MachineError
from heliodon.inputs.folders import state_folder

WORKER_COMMAND = (sys.executable, "-m", "heliodon.drivers.gpio.worker")
_ANSWER_S = 15


class WorkerConnection:
    def __init__(self, command: Sequence[str]) -> None:
        if sys.platform != "linux":
            raise MachineError(NOT_A_PI)
        import fcntl

        # Not the runtime folder, which is emptied at logout while the worker holds the table.
        self._command, self._folder = command, state_folder().absolute() / "gpio"
        self._channel: Channel | None = None
        self.worker_pid = 0
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._folder.chmod(0o700)
            self._lock = os.open(self._folder, os.O_RDONLY)
        except OSError as error:
            raise MachineError(
                f"The gpio driver cannot use {self._folder} ({error.strerror}). "
                "Set HELIODON_HOME to a folder of your own."
            ) from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(self._lock)
            raise MachineError(
                "Another heliodon program is using this Pi's pins. Close it, then try again."
            ) from None

    def connect(self) -> None:
        self._disconnect()
        # By way of the descriptor, since a socket's path may hold only 107 bytes.
        address = f"/proc/self/fd/{self._lock}/socket"
        try:
            try:
                self._greet(address)
            except (FileNotFoundError, ConnectionError):
                self._start_worker(address)
                self._greet(address)
        except OSError:
            raise MachineError(self._lost()) from None

    def ask(self, *request: object) -> Any:
        try:
            return self._exchange(*request)
        except OSError:
            self._disconnect()
            raise MachineError(self._lost()) from None

    def close(self) -> None:
        self._disconnect()
        os.close(self._lock)

    def _greet(self, address: str) -> None:
        self._disconnect()
        self._channel = Channel(socket.socket(socket.AF_UNIX))
        self._channel.socket.settimeout(_ANSWER_S)
        self._channel.socket.connect(address)
        protocol, self.worker_pid = self._exchange("greet")
        if protocol != PROTOCOL:
            raise MachineError(
                "Another version of heliodon still holds the pins. Support the table, "
                f"run `kill {self.worker_pid}`, and try again."
            )

    def _start_worker(self, address: str) -> None:
        (self._folder / "socket").unlink(missing_ok=True)
        with socket.socket(socket.AF_UNIX) as listener, (self._folder / "log").open("ab") as log:
            listener.bind(address)
            listener.listen()
            process = subprocess.Popen(
                [*self._command, str(listener.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self._folder,  # lgpio leaves a FIFO wherever it runs
                pass_fds=[listener.fileno()],
                start_new_session=True,  # out of reach of Ctrl-C and a closed terminal
            )
        threading.Thread(target=process.wait, name="heliodon-gpio-worker", daemon=True).start()

    def _exchange(self, *request: object) -> Any:
        if self._channel is None:
            raise ConnectionResetError
        self._channel.send(*request)
        while (answer := self._channel.receive()) is None:
            pass
        result, error = answer
        if error:
            raise error
        return result

    def _disconnect(self) -> None:
        if self._channel:
            self._channel.socket.close()
        self._channel = None

    def _lost(self) -> Fault:
        return Fault(
            "link-lost",
            "The process that works the pins has ended or hung.",
            f"Look for the cause in {self._folder / 'log'}.",
            position_kept=False,
        )
