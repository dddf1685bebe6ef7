import errno
import io
import json
import os
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from support.cards import save_photo
from support.console import drive
from support.studies import SHOOT, manifest, write_study

from heliodon.cameras import consent, opening
from heliodon.cameras.table import CameraTable

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the cameras are shell scripts")
COPY = 'cp sample.jpg "$1"'


@pytest.fixture(autouse=True)
def no_waits(monkeypatch):
    monkeypatch.setattr(opening, "_RETRY_AFTER_S", (0,))


def script_study(script, *more, name="./snap.sh", hours=9, **keys):
    Path("snap.sh").write_text(f"#!/bin/sh\n{script}\n")
    Path("snap.sh").chmod(0o755)
    camera = {"kind": "command", "command": [name, "{file}", *more], **keys}
    write_study(when={"dates": "21 June", "hours": hours}, camera=camera)
    return save_photo("sample.jpg")


def test_script_beside_the_study_is_told_about_each_shot_and_its_log_is_not_kept(cli):
    script_study(f'{COPY}; echo hi > "$1.log"; echo "$HELIODON_SHOT" >> told', hours=[9, 14])
    assert cli(SHOOT).json["taken"] == 2
    told = [json.loads(line) for line in Path("told").read_text().splitlines()]
    told.sort(key=lambda shot: shot["sun"]["solar_hour"])
    assert [shot["sun"]["solar_hour"] for shot in told] == [9, 14]
    for heard, shot in zip(told, manifest()["shots"], strict=True):
        assert heard == {key: shot[key] for key in ("axes", "model_turn_deg", "sun")} | {
            "lamp_on": True
        }
        assert [Path(each["file"]).suffix for each in shot["files"]] == [".jpg"]


def test_a_log_is_no_photograph(cli):
    script_study('echo failed > "${1%.jpg}.log"')
    assert "wrote no photograph" in cli(SHOOT).err
    assert manifest()["shots"] == []


def test_script_that_cannot_run_is_explained(cli):
    script_study(COPY, name="snap.sh")
    assert 'write "./snap.sh"' in cli(SHOOT).err
    script_study(COPY)
    Path("snap.sh").chmod(0o644)
    assert "chmod +x" in cli(SHOOT).err


def test_a_timed_out_wrapper_takes_its_child_with_it(cli):
    stubborn = "(trap '' TERM; until [ -e go ]; do sleep 0.02; done; touch survived) & wait"
    script_study(f'echo "$1" >> paths; {stubborn}', timeout_s=0.3)
    assert "longer than timeout_s" in cli(SHOOT).err
    Path("go").touch()
    time.sleep(0.2)
    assert not Path("survived").exists()
    assert len(set(Path("paths").read_text().splitlines())) == 2, "each try has its own path"


def test_a_full_disk_is_not_blamed_on_the_camera(cli, monkeypatch):
    script_study('head -c 99 sample.jpg > "$1"; touch full; exit 1')
    flush = os.fsync

    def flush_until_full(descriptor):
        if Path("full").exists() and not os.fstat(descriptor).st_nlink:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        flush(descriptor)

    monkeypatch.setattr(os, "fsync", flush_until_full)
    result = cli(SHOOT)
    assert (result.status, "space" in result.err, "snap.sh" in result.err) == (2, True, False)


def test_plan_shows_the_whole_command(cli):
    long = "x" * 80 + "\x1b[2K; rm important"
    script_study(COPY, long)
    assert "x" * 80 + r"\u001b[2K; rm important" in cli("study plan study.toml").out
    assert cli("study plan study.toml --json").json["camera"]["command"][-1] == long


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_is_asked_once_for_each_command_and_a_script_never(cli, monkeypatch):
    def answer(typed):
        monkeypatch.setattr(sys, "stdin", Terminal(typed))
        monkeypatch.setattr(consent, "_allowed_in_this_process", set())
        return cli(SHOOT)

    script_study(f"touch ran; {COPY}", "first")
    assert cli(SHOOT.replace("out out", "out unattended")).status == 0
    Path("ran").unlink()
    refused = answer("no\n")
    assert (refused.status, '"first"' in refused.err, Path("ran").exists()) == (2, True, False)
    assert answer("yes\n").json["taken"] == 1
    assert "Run it?" not in answer("").err
    script_study(COPY, "second")
    assert "Run it?" in answer("no\n").err


def test_an_operator_is_asked_once_in_each_folder():
    asked = []
    command = SimpleNamespace(operator_present=True, ask_operator=asked.append)
    table = CameraTable(kind="command", command=("./snap.sh", "{file}"))
    for folder in ("mine", "mine", "theirs"):
        consent.ask_operator(table, Path(folder), command)
    assert [str(lines[1]) for lines in asked] == ['"./snap.sh" "{file}"'] * 2


def test_the_text_ui_shows_all_of_a_long_command_and_a_stop_refuses_it():
    script_study(f"touch ran; {COPY}", "[b]" + "x" * 150 + "END")
    Path("study.toml").rename("my-study.toml")

    async def script(user):
        await user.do("2", "f")
        first = await user.look()
        await user.press("enter")
        await user.until(lambda: "part 2" in "".join(map(str, user.state.runner.instructions)))
        second = await user.look()
        assert "[b]xxx" in first and "Press Enter" in first and "END" in second
        user.state.stop()
        await user.until(lambda: user.state.runner.idle)

    drive(script)
    assert not Path("ran").exists()
