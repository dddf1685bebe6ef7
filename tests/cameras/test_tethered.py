import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from heliodon.cameras.tethered import TetheredCamera

TIMEOUT, ADDED = range(2)


class SlowCamera:
    """Announces each RAW some milliseconds after its JPEG, on a clock of its own."""

    def __init__(self, delays_ms, quality):
        self.delays_ms, self.quality = list(delays_ms), quality
        self.now_ms, self.count, self.due = 0, 0, []

    def init(self):
        pass

    def get_single_config(self, name):
        return SimpleNamespace(get_value=lambda: self.quality if name == "imagequality" else "")

    def capture(self, kind):
        self.count += 1
        if (delay_ms := self.delays_ms.pop(0)) is not None:
            self.due = sorted([*self.due, (self.now_ms + delay_ms, f"{self.count}.NEF")])
        return SimpleNamespace(folder="/", name=f"{self.count}.JPG")

    def wait_for_event(self, wait_ms):
        if self.due and self.due[0][0] <= self.now_ms + wait_ms:
            self.now_ms, name = self.due.pop(0)
            return ADDED, SimpleNamespace(folder="/", name=name)
        self.now_ms += wait_ms
        return TIMEOUT, None

    def file_get(self, folder, name, kind):
        return SimpleNamespace(get_data_and_size=name.encode)


@pytest.mark.parametrize(
    ("quality", "delays_ms", "endings", "warnings", "most_s"),
    [
        ("", [3000, 20_000, 100], ["JPG NEF"] * 3, 0, 24),
        ("NEF+Fine", [12_000, 700], ["JPG NEF"] * 2, 0, 13),
        ("Fine", [None] * 5, ["JPG"] * 5, 0, 10),
        ("", [8200, 5000], ["JPG", "JPG NEF"], 1, 14),
        ("NEF+Fine", [31_000, 2000], ["JPG", "JPG NEF"], 2, 33),
    ],
)
def test_a_slow_raw_goes_with_its_own_jpeg_or_is_reported(
    monkeypatch, quality, delays_ms, endings, warnings, most_s
):
    device, told = SlowCamera(delays_ms, quality), []
    library = SimpleNamespace(
        Camera=lambda: device,
        GPhoto2Error=ZeroDivisionError,
        GP_EVENT_TIMEOUT=TIMEOUT,
        GP_EVENT_FILE_ADDED=ADDED,
        GP_CAPTURE_IMAGE=0,
        GP_FILE_TYPE_NORMAL=0,
    )
    monkeypatch.setitem(sys.modules, "gphoto2", library)
    camera, command = TetheredCamera(), SimpleNamespace(tell=told.append, poll=lambda: None)
    for shot, expected in enumerate(endings, 1):
        (folder := Path(str(shot))).mkdir()
        camera.capture(command, folder, "")
        assert {p.name for p in folder.iterdir()} == {f"{shot}.{e}" for e in expected.split()}
    assert len(told) == warnings
    assert device.now_ms <= 1000 * most_s
