"""What every request must pass: its Host, its Origin, its key and its size."""

import collections
import secrets
import time
from dataclasses import dataclass, field

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from heliodon.web.addresses import Listener

LARGEST_UPLOAD_BYTES = 100_000_000
"""For routes under /ui/upload/, with the driver's key."""
_LARGEST_BODY_BYTES = 64_000
_WRONG_KEYS, _WRONG_KEYS_S = 10, 60.0
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' blob: data:; object-src 'none'; base-uri 'none'; "
        "form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def _new_key() -> str:
    return secrets.token_hex(16)


@dataclass(frozen=True, repr=False)
class Keys:
    driver: str = field(default_factory=_new_key)
    viewer: str = field(default_factory=_new_key)


class Guard:
    """It sets `is_teacher` in the state of each request that has a key."""

    def __init__(self, app: ASGIApp, keys: Keys, listener: Listener) -> None:
        self._app, self._keys, self._listener = app, keys, listener
        # One count for everybody, since an address proves nothing.
        self._wrong_keys_s: collections.deque[float] = collections.deque(maxlen=_WRONG_KEYS)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "no-cache" if _is_bare(scope) else "no-store")
            await send(message)

        if "subprotocols" in scope:  # an older uvicorn leaves the list unsplit
            scope["subprotocols"] = [n.strip() for n in ",".join(scope["subprotocols"]).split(",")]
        try:
            most_bytes = self._admit(scope)
        except HTTPException as refusal:
            answer = JSONResponse({"error": refusal.detail}, refusal.status_code, refusal.headers)
            refuse = WebSocketClose() if scope["type"] == "websocket" else answer
            await refuse(scope, receive, send_with_headers)
        else:
            await self._app(scope, _limited(receive, most_bytes), send_with_headers)

    def _admit(self, scope: Scope) -> int:
        """Returns the most bytes that the request may bring."""
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if not self._listener.answers_to(host, scope["server"][0]):
            raise HTTPException(403, "Open this server by the address that it printed.")
        if headers.get("origin", f"http://{host}").lower() != f"http://{host}".lower():
            raise HTTPException(403, "Pages from other sites may not use this server.")
        if _is_bare(scope):
            return 0
        is_teacher = self._check_key(_offered_key(scope, headers))
        scope["state"] = {"is_teacher": is_teacher}
        uploading = is_teacher and scope["path"].startswith("/ui/upload/")
        most_bytes = LARGEST_UPLOAD_BYTES if uploading else _LARGEST_BODY_BYTES
        if int(headers.get("content-length", 0)) > most_bytes:
            raise _too_large(most_bytes)
        return most_bytes

    def _check_key(self, offered: str) -> bool:
        """A right key is never held up by wrong ones, or anybody could block the stop."""
        for key, is_teacher in ((self._keys.driver, True), (self._keys.viewer, False)):
            if secrets.compare_digest(offered.encode(), key.encode()):
                return is_teacher
        recent, now_s = self._wrong_keys_s, time.monotonic()
        if offered:
            if len(recent) == _WRONG_KEYS and now_s - recent[0] < _WRONG_KEYS_S:
                wait = {"Retry-After": f"{_WRONG_KEYS_S:.0f}"}
                raise HTTPException(429, "There have been too many wrong keys.", wait)
            recent.append(now_s)
        raise HTTPException(
            401,
            "This needs the key from the address that `heliodon serve` printed. "
            "A script sends it as `Authorization: Bearer KEY`.",
            {"WWW-Authenticate": "Bearer"},
        )


def _is_bare(scope: Scope) -> bool:
    """The page and its scripts, which are the same for everybody."""
    path = scope["path"]
    return scope.get("method") in ("GET", "HEAD") and (path == "/" or path.startswith("/static/"))


def _offered_key(scope: Scope, headers: Headers) -> str:
    # A browser can set no header on a socket but this list, and an address may end up in a log.
    for protocol in scope.get("subprotocols", ()):
        if protocol.startswith("key."):
            return str(protocol.removeprefix("key."))
    scheme, _, key = headers.get("authorization", "").partition(" ")
    return key.strip() if scheme.lower() == "bearer" else ""


def _limited(receive: Receive, most_bytes: int) -> Receive:
    left_bytes = most_bytes

    async def counted() -> Message:
        nonlocal left_bytes
        message = await receive()
        if (left_bytes := left_bytes - len(message.get("body", b""))) < 0:
            raise _too_large(most_bytes)
        return message

    return counted


def _too_large(most_bytes: int) -> HTTPException:
    size = f"{most_bytes // 10**6} MB" if most_bytes >= 10**6 else f"{most_bytes // 1000} kB"
    return HTTPException(413, f"That is too large. The limit is {size}.")
