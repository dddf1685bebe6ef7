"""A pretend device at the far end of a real pseudo-terminal."""

import contextlib
import os
import select
import threading

import pytest


@contextlib.contextmanager
def device(answer):
    """Yields the port's name. `answer` maps the bytes that came, if any, to a reply."""
    tty = pytest.importorskip("tty")
    near, far = os.openpty()
    tty.setraw(far)
    ended = threading.Event()

    def serve():
        while not ended.is_set():
            ready = select.select([near], [], [], 0.002)[0]
            os.write(near, answer(os.read(near, 4096) if ready else b""))

    server = threading.Thread(target=serve, daemon=True)
    server.start()
    try:
        yield os.ttyname(far)
    finally:
        ended.set()
        server.join()
        os.close(near)
        os.close(far)
