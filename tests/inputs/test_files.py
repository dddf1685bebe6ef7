import os
from pathlib import Path

import pytest

from heliodon.errors import InputError
from heliodon.inputs.files import read_text, write_whole

TEXT = 'name = "École 27°"\nlat = 1\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_reads_the_same(encoding, line_end):
    Path("file").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(Path("file")) == TEXT


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"x" * 1_000_001, "limit"), (b"\x89PNG\r\n\x1a\n\0abcdefghij", "not a text")],
    ids=["big", "binary"],
)
def test_wrong_kinds_of_file_are_refused(content, words):
    Path("file").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_text(Path("file"))


def test_a_failed_write_leaves_the_old_file_whole(monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    write_whole(Path("file"), "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space"):
        write_whole(Path("file"), "new")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("file", "old")]
