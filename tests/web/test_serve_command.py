"""The command itself, in a process of its own."""

import json
import re
import signal
import subprocess
import sys
import urllib.request

from support.benches import QUICK
from support.board import TracedBoard
from support.machines import edited_file, edited_rig


def test_it_prints_its_address_first_and_leaves_the_board_dark_when_it_is_ended(stack):
    edited_file("heliodon", QUICK)
    board = stack.enter_context(TracedBoard(edited_rig("heliodon", QUICK)))
    command = f"serve --listen 127.0.0.1:0 --machine rig.toml --driver serial --port {board.port}"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    server = stack.enter_context(
        subprocess.Popen([sys.executable, "-m", "heliodon", *command.split()], **pipes)
    )
    stack.callback(server.kill)
    origin, key = re.fullmatch(
        r"(http://127.0.0.1:\d+)/\?key=(\w{32})\n", server.stdout.readline()
    ).groups()
    headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
    request = urllib.request.Request(
        f"{origin}/api/goto", b'{"lat": 85, "declination": 0}', headers
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        assert json.load(answer)["lamp_on"] and board.order().lamps
    server.send_signal(signal.SIGTERM)
    assert "Traceback" not in server.communicate()[1]
    assert server.returncode == 130 and not board.order().lamps


def test_a_machine_that_does_not_answer_is_an_error_and_not_a_simulator(cli):
    result = cli("serve --listen :0 --driver serial --port no-such-port")
    assert (result.status, result.out) == (4, "") and "no-such-port" in result.err


def test_without_its_packages_it_gives_the_command_that_adds_them(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    result = cli("serve")
    assert result.status == 2 and result.err.endswith("-m pip install nicegui segno\n")
