"""Who may ask: the holder of the token, by a name of this server, from one of its own pages."""

import hashlib
import ipaddress
import re
import secrets
import socket
from dataclasses import dataclass, field

from flask import Flask, Response, abort, request

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src {}; img-src 'self'; media-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"


def is_wildcard(name: str) -> bool:
    address = _address(name)
    return address is not None and address.is_unspecified


@dataclass(frozen=True)
class Guard:
    """`host` is where the server listens."""

    host: str
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24))

    def protect(self, app: Flask) -> None:
        app.before_request(self._admit)
        app.after_request(self._seal)

    @property
    def _cookie(self) -> str:
        # Cookies ignore the port, so each notebook on a machine needs a name of its own.
        return "schemaflow-" + hashlib.sha256(self.token.encode()).hexdigest()[:8]

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self.token.encode())

    def _is_own_name(self, header: str) -> bool:
        """Another site can point its own name here, but it cannot pose as a bare address."""
        if not (match := _HOST.fullmatch(header.lower())):
            return False
        name, machine = match[1] or match[2], socket.gethostname().lower()
        if is_loopback(name) or name == self.host.lower():
            return True
        is_machine = _address(name) is not None or name in (machine, f"{machine}.local")
        return is_machine and not is_loopback(self.host)

    def _admit(self) -> None:
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if not self._is_own_name(host):
            abort(403, "This server does not answer to that name. Use the address that it printed.")
        has_token = self._is_token(request.args.get("token", ""))
        # A browser sends the cookie of its own accord, so that alone may only read.
        unvouched = origin is None and request.method not in ("GET", "HEAD") and not has_token
        embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and (
            request.headers.get("Sec-Fetch-Dest") != "document"
        )
        if unvouched or embedded or origin not in (None, f"http://{host}", f"https://{host}"):
            abort(403, "This request did not come from the notebook's own page.")
        if not has_token and not self._is_token(request.cookies.get(self._cookie, "")):
            abort(403, "Open the address that `schemaflow serve` printed, with its token.")

    def _seal(self, response: Response) -> Response:
        if response.status_code != 403 and self._is_token(request.args.get("token", "")):
            response.set_cookie(self._cookie, self.token, httponly=True, samesite="Lax")
        # Matplotlib styles its SVG inline.
        styles = "'unsafe-inline'" if response.mimetype == "image/svg+xml" else "'self'"
        response.headers.update(_HEADERS | {"Content-Security-Policy": _POLICY.format(styles)})
        response.headers["Cache-Control"] = "private, no-cache"
        return response
