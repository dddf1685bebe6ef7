"""Keys, Host, Origin and sizes, judged by what the machine then does."""

import re

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from heliodon import log
from heliodon.errors import InputError
from heliodon.web import api
from heliodon.web.addresses import Listener
from heliodon.web.app import PAGE_ROUTES

ROUTES = [
    (method, prefix + re.sub(r"{.*?}", "1", route.path))
    for prefix, parts in (("", [api]), ("/ui", PAGE_ROUTES))
    for part in parts
    for route in part.router.routes
    for method in route.methods
] + [("GET", "/openapi.json"), ("GET", "/no-such-page")]
MOVE = "/api/goto", {"lat": 10, "declination": 0, "hour": 9}


def test_only_the_bare_page_needs_no_key(site):
    assert len(ROUTES) > 30
    assert dict.fromkeys(ROUTES, 401) == {
        route: site.call(*route, key=None).status for route in ROUTES
    }
    for path in ("/", "/static/main.js", "/static/three/index.js"):
        answer = site.get(path, key=None)
        assert answer.status == 200 and site.keys.driver.encode() not in answer.body
        assert "frame-ancestors 'none'" in answer.headers["content-security-policy"]
    for path in ("/static/../guard.py", "/static/%2e%2e/guard.py", "/static/../api/status"):
        assert site.get(path, key=None).status == 404


def test_a_viewer_can_change_nothing_but_by_stopping(site, join):
    pupil, before = join(site, "viewer"), site.status
    headers = pupil.headers()
    harmless = ("/api/stop", "/ui/preview", "/ui/name")
    for method, path in ROUTES:
        if method != "GET" and path not in harmless:
            body = {"number": pupil.you["number"]} if "hand-over" in path else {}
            headers["X-Seen"] = repr(pupil.seen_s)
            answer = site.call(method, path, body, key="viewer", headers=headers)
            assert answer.status in (403, 409), path
    assert site.get("/ui/invitations/driver", key="viewer").status == 403
    assert site.settle() == before and not site.hub.classroom.driver


def test_a_viewer_cannot_borrow_the_teachers_page(site, join):
    answer = site.post("/ui/park", {}, key="viewer", headers=join(site).headers())
    assert answer.status == 409 and site.settle().lamp_on


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "school.example"},
        {"Host": "localhost.example:80"},
        {"Host": "192.0.2.1"},
        {"Host": "school.example", "Origin": "http://school.example"},
        {"Origin": "http://school.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_key(site, headers):
    before = site.status
    assert site.post(*MOVE, headers=headers).status == 403
    assert site.get("/", headers=headers).status == 403
    assert site.settle() == before


def test_the_socket_checks_key_and_origin_too(site):
    def greeting(key, origin):
        protocols = ["heliodon", f"key.{key}"]
        address = f"ws{site.origin[4:]}/ui/feed"
        with connect(address, subprotocols=protocols, origin=origin, proxy=None) as socket:
            return socket.recv()

    assert site.keys.driver not in greeting(site.keys.viewer, site.origin)
    for key, origin in (("wrong", site.origin), (site.keys.driver, "http://school.example")):
        with pytest.raises(InvalidStatus, match="403"):
            greeting(key, origin)


def test_wrong_keys_are_limited_whoever_claims_to_send_them_and_never_block_a_stop(site):
    statuses = [
        site.get("/api/status", key=f"wrong{n}é", headers={"X-Forwarded-For": f"10.0.0.{n}"}).status
        for n in range(14)
    ]
    assert statuses == [401] * 10 + [429] * 4
    assert site.post("/api/stop", key="viewer").status == 200 and not site.status.lamp_on


def test_no_key_reaches_the_log_or_the_terminal(site, capfd, caplog):
    site.hurry()
    site.get(f"/?key={site.keys.driver}")
    site.post(f"/api/goto?key={site.keys.viewer}", MOVE[1])
    log.flush()
    assert "goto" in (written := log.path().read_text() + "".join(capfd.readouterr()) + caplog.text)
    assert site.keys.driver not in written and site.keys.viewer not in written


def test_bodies_have_a_limit_however_they_are_sent(site):
    large = b'{"place": "' + b"x" * 70_000 + b'"}'
    json = {"Content-Type": "application/json"}
    assert site.post("/api/goto", large, headers=json).status == 413
    assert site.post("/api/goto", iter([large]), headers=json).status == 413
    claimed = site.post("/ui/upload/model", headers={"Content-Length": str(10**9)})
    assert (claimed.status, claimed.json["error"]) == (
        413,
        "That is too large. The limit is 100 MB.",
    )


@pytest.mark.parametrize("typed", [None, "0", ":0", "localhost:0", "127.0.0.1"])
def test_it_listens_on_loopback_unless_told_otherwise(typed):
    listener = Listener.open(typed)
    with listener.socket:
        assert listener.socket.getsockname()[0] == "127.0.0.1"
        assert listener.network_origins() == []


def test_an_address_that_cannot_be_used_says_why(site):
    for typed, why in (
        (site.origin.removeprefix("http://"), "Another program is using port"),
        (site.origin, "not an address to listen on"),
        ("127.0.0.1:70000", "not an address to listen on"),
    ):
        with pytest.raises(InputError, match=why):
            Listener.open(typed)
