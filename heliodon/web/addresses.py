"""Where the server listens, and the names by which a browser may call it."""

import contextlib
import errno
import ipaddress
import os
import re
import socket
from dataclasses import dataclass

import ifaddr

from heliodon import wording
from heliodon.errors import InputError

USUAL_PORT = 8642
_LOOPBACK = "127.0.0.1"
_HOST_AND_PORT = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]*))(?::(\d{1,5}))?", re.I | re.A)


@dataclass(frozen=True)
class Listener:
    socket: socket.socket
    typed_host: str

    @classmethod
    def open(cls, typed: str | None) -> "Listener":
        """With no port given it takes the usual one, or else any that is free."""
        text = (typed or "").strip()
        match = _HOST_AND_PORT.fullmatch(f":{text}" if text.isdecimal() else text)
        if not match or int(match[3] or 0) > 65535:
            raise InputError(
                f"{wording.quoted(typed)} is not an address to listen on. Write it like "
                f"127.0.0.1:{USUAL_PORT}, or 0.0.0.0:{USUAL_PORT} for the whole network."
            )
        host = (match[1] or match[2] or _LOOPBACK).lower()
        if match[3] is None:
            with contextlib.suppress(InputError):
                return cls(_bind(host, USUAL_PORT), host)
        return cls(_bind(host, int(match[3] or 0)), host)

    @property
    def is_loopback(self) -> bool:
        return ipaddress.ip_address(self._bound_host).is_loopback

    @property
    def own_origin(self) -> str:
        """For a browser on this computer."""
        own = {"0.0.0.0": _LOOPBACK, "::": "::1"}.get(self._bound_host, self._bound_host)
        return self._origin(own)

    def network_origins(self) -> list[str]:
        """For other devices, the likeliest first. A computer can be on several networks."""
        if self.is_loopback:
            return []
        if not ipaddress.ip_address(self._bound_host).is_unspecified:
            return [self.own_origin]
        found = [
            ipaddress.ip_address(each.ip)
            for adapter in ifaddr.get_adapters()
            for each in adapter.ips
            if isinstance(each.ip, str)
        ]
        usable = [str(each) for each in found if not (each.is_loopback or each.is_link_local)]
        # Virtual machines and containers mostly take their addresses from 172.16.0.0/12.
        return [self._origin(each) for each in sorted(usable, key=lambda a: a.startswith("172."))]

    def answers_to(self, host_header: str, reached_at: str) -> bool:
        """Any other name may be a stranger's, pointed here to get round the browser's rules."""
        if not (match := _HOST_AND_PORT.fullmatch(host_header)):
            return False
        names = {"localhost", _LOOPBACK, "::1", reached_at.removeprefix("::ffff:"), self.typed_host}
        if not self.is_loopback:
            own = socket.gethostname().lower()
            names |= {own, f"{own.partition('.')[0]}.local"}
        return (match[1] or match[2]).lower() in names

    @property
    def _bound_host(self) -> str:
        return str(self.socket.getsockname()[0])

    def _origin(self, host: str) -> str:
        return f"http://{f'[{host}]' if ':' in host else host}:{self.socket.getsockname()[1]}"


def _bind(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    both = host == "::" and socket.has_dualstack_ipv6()
    try:
        bound = socket.create_server((host, port), family=family, dualstack_ipv6=both)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Another program is using port {port}. End it, or choose another port."
            ) from None
        why = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such name"
        raise InputError(
            f"This computer cannot listen on {host}, port {port} ({why}). Give one of its own "
            f"addresses, or 0.0.0.0:{USUAL_PORT} for all of them."
        ) from None
    # Small messages go at once. Connections inherit this.
    bound.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return bound
