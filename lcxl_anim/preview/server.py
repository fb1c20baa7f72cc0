"""The web server that shows the panel in a browser.

It listens only on loopback, and answers only requests that have the token from its address. Its one page loads nothing
else.
"""

import base64
import hashlib
import json
import logging
import secrets
import socket
import threading
import time
from contextlib import suppress
from http import HTTPStatus
from urllib.parse import parse_qs, urlsplit

from websockets.exceptions import ConnectionClosed
from websockets.http11 import Request, Response
from websockets.sync.server import ServerConnection, serve

from .panel import FRAME_INTERVAL, PanelProtocol, bundle_scripts, read_asset
from .view import ShowView

MAX_MESSAGE_BYTES = 2048  # A viewer that sends a longer message is disconnected.


class PanelServer:
    """Serves the panel's page at `url`, and a WebSocket to each viewer that opens it."""

    def __init__(self, show: ShowView) -> None:
        self._show = show
        self._token = secrets.token_urlsafe(16)
        self._viewers: set[ServerConnection] = set()
        self._script = bundle_scripts("page.js")
        self._style = read_asset("panel.css") + read_asset("page.css")
        silent_logger = logging.Logger("panel")
        silent_logger.addHandler(logging.NullHandler())  # A browser's dropped connections must not clutter the prompt.
        self._server = serve(
            self._serve_viewer,
            "127.0.0.1",
            0,
            process_request=self._handle_request,
            max_size=MAX_MESSAGE_BYTES,
            compression=None,
            open_timeout=3,
            close_timeout=0.5,
            logger=silent_logger,
        )
        port = self._server.socket.getsockname()[1]
        self._allowed_hosts = (f"127.0.0.1:{port}", f"localhost:{port}")
        self.url = f"http://127.0.0.1:{port}/?token={self._token}"
        self._thread = threading.Thread(target=self._serve, name="lcxl-anim panel", daemon=True)
        self._thread.start()

    def close(self) -> None:
        for viewer in list(self._viewers):
            with suppress(OSError):
                viewer.socket.shutdown(socket.SHUT_RDWR)  # This also frees a thread that waits on a stalled viewer.
        self._server.shutdown()
        self._thread.join(2)

    def _serve(self) -> None:
        with suppress(OSError, ValueError):  # The server may be closed before this thread begins.
            self._server.serve_forever()

    def _handle_request(self, connection: ServerConnection, request: Request) -> Response | None:
        """Return a refusal or the page, or else None to let a WebSocket connect."""
        address = urlsplit(request.path)
        is_websocket = "Upgrade" in request.headers
        token = parse_qs(address.query).get("token", [""])[0]
        if not self._is_same_origin(request, is_websocket):
            return connection.respond(HTTPStatus.FORBIDDEN, "The panel answers only its own page, on this machine.\n")
        if not secrets.compare_digest(token.encode(), self._token.encode()):
            return connection.respond(
                HTTPStatus.FORBIDDEN, "Use the whole address that the show gave, with its token.\n"
            )
        if address.path != "/":
            return connection.respond(HTTPStatus.NOT_FOUND, "There is only the one page.\n")
        if is_websocket:
            return None
        return self._respond_with_page(connection, request.headers["Host"])

    def _is_same_origin(self, request: Request, is_websocket: bool) -> bool:
        """Check the Host header, which stops DNS rebinding, and the Origin header, which stops other sites' pages."""
        hosts = request.headers.get_all("Host")
        if len(hosts) != 1 or hosts[0] not in self._allowed_hosts:
            return False
        origins = request.headers.get_all("Origin")
        if not origins and not is_websocket:
            return True  # A browser sends no Origin when it opens a page.
        return origins == [f"http://{hosts[0]}"]

    def _respond_with_page(self, connection: ServerConnection, host: str) -> Response:
        response = connection.respond(HTTPStatus.OK, _make_page(self._script, self._style))
        del response.headers["Content-Type"]
        response.headers["Content-Type"] = "text/html; charset=utf-8"
        response.headers["Content-Security-Policy"] = _make_security_policy(self._script, self._style, host)
        response.headers["Cache-Control"] = "no-store"
        return response

    def _serve_viewer(self, viewer: ServerConnection) -> None:
        """Exchange messages with one viewer, on a thread of its own, until it disconnects or the show ends."""
        protocol = PanelProtocol(self._show, lambda message: viewer.send(json.dumps(message)))
        self._viewers.add(viewer)
        try:
            with suppress(ConnectionClosed):
                while not self._show.is_closed:
                    protocol.send_frame()
                    _receive_until(time.perf_counter() + FRAME_INTERVAL, viewer, protocol)
        finally:
            self._viewers.discard(viewer)
            protocol.release_buttons()


def _receive_until(deadline: float, viewer: ServerConnection, protocol: PanelProtocol) -> None:
    while (seconds_left := deadline - time.perf_counter()) > 0:
        # Either nothing arrives, or it is not JSON, or it is nested too deeply.
        with suppress(TimeoutError, ValueError, RecursionError):
            protocol.receive(json.loads(viewer.recv(seconds_left)))


def _make_page(script: str, style: str) -> str:
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<title>lcxl-anim</title><link rel="icon" href="data:,"><style>{style}</style>'
        f'<body><script type="module">{script}</script></body></html>'
    )


def _make_security_policy(script: str, style: str, host: str) -> str:
    """Return a Content Security Policy that allows the page's own script, style and socket, and nothing more."""
    directives = (
        "default-src 'none'",
        f"script-src {_hash_for_policy(script)}",
        f"style-src {_hash_for_policy(style)}",
        f"connect-src ws://{host}",
        "img-src data:",
        "frame-ancestors 'none'",
    )
    return "; ".join(directives)


def _hash_for_policy(text: str) -> str:
    digest = hashlib.sha256(text.encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"
