import errno
import os
from pathlib import Path

import pytest

from heliodon.errors import InputError
from heliodon.inputs.files import read_text, write_whole, writing_to
from heliodon.inputs.tables import TomlFile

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


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("北京", "gbk"),
        ("南立面", "gbk"),
        ("台北", "big5"),
        ("東京", "cp932"),
        ("テスト", "cp932"),
        ("부산", "euc_kr"),
        ("Дом", "cp1251"),
        ("Москва", "koi8_r"),
        ("Łódź", "cp1250"),
    ],
)
def test_other_code_pages_are_refused_and_never_garbled(word, encoding):
    Path("file").write_bytes(f'lat = 1\nname = "{word}"\n'.encode(encoding))
    with pytest.raises(InputError, match=r"line 2: .* UTF-8"):
        read_text(Path("file"))
    assert read_text(Path("file"), numbers_only=True).isascii()


def test_western_text_is_not_taken_for_another_code_page():
    text = "ação Þórðarhöfði pää «été» “Église” ¿Qué? Größe cœur ±2°C W/m² 1º à £5 l’été 3×4"
    Path("file").write_bytes(text.encode("cp1252"))
    assert read_text(Path("file")) == text


@pytest.mark.parametrize(
    ("number", "fix"),
    [
        (errno.ENOSPC, "Free some space"),
        (errno.EACCES, "another program has it open"),
        (errno.EROFS, "read-only"),
        (errno.EIO, "Check the disk"),
    ],
)
def test_a_write_error_names_its_own_fix(number, fix):
    with pytest.raises(InputError, match=fix), writing_to(Path("file")):
        raise OSError(number, os.strerror(number))


def test_a_file_in_place_of_a_folder_is_not_blamed_on_the_disk():
    Path("file").touch()
    with pytest.raises(InputError, match="is a file, not a folder"):
        write_whole(Path("file/chart.svg"), "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a." * 30_000 + "a = 1", "line 1: this key has over 16"),
        ("x = { " + '"a" . ' * 5_000 + "a = 1 }", "line 1: this key has over 16"),
        ("“a”." * 5_000 + "a = 1", "line 1: this key has over 16"),
        ('a = "' + '\\"' * 50_000, "not valid TOML"),
        ("a = [" + "1," * 100_000 + "]", "too many keys"),
    ],
    ids=range(5),
)
def test_toml_that_would_exhaust_the_parser_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        TomlFile(text, "file")
