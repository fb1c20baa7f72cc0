"""The panel as a page. It is served on loopback, to whoever has the token in its address, and loads nothing else."""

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

from .panel import FRAME_INTERVAL, PanelProtocol, read_asset, script
from .view import ShowView

MAX_MESSAGE_BYTES = 2048


class PanelServer:
    def __init__(self, show: ShowView) -> None:
        self._show, self._token = show, secrets.token_urlsafe(16)
        self._viewers: set[ServerConnection] = set()
        self._page, self._policy = _page()
        quiet = logging.Logger("panel")
        quiet.addHandler(logging.NullHandler())  # a browser's dropped connections are no news at the prompt
        self._server = serve(
            self._serve_viewer,
            "127.0.0.1",
            0,
            process_request=self._handle_request,
            max_size=MAX_MESSAGE_BYTES,
            compression=None,
            open_timeout=3,
            close_timeout=0.5,
            logger=quiet,
        )
        port = self._server.socket.getsockname()[1]
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}")
        self.url = f"http://{self._hosts[0]}/?token={self._token}"
        self._thread = threading.Thread(target=self._serve, name="lcxl-anim panel", daemon=True)
        self._thread.start()

    def close(self) -> None:
        for viewer in list(self._viewers):
            with suppress(OSError):
                viewer.socket.shutdown(socket.SHUT_RDWR)  # this also frees a thread that waits on a stalled viewer
        self._server.shutdown()
        self._thread.join(2)

    def _serve(self) -> None:
        with suppress(OSError, ValueError):  # closed before it began
            self._server.serve_forever()

    def _handle_request(self, connection: ServerConnection, request: Request) -> Response | None:
        """Refuse, serve the page, or let a WebSocket through."""
        hosts, origins = request.headers.get_all("Host"), request.headers.get_all("Origin")
        address, is_socket = urlsplit(request.path), "Upgrade" in request.headers
        token = parse_qs(address.query).get("token", [""])[0]
        # Host stops DNS rebinding, and Origin stops other sites' pages.
        is_local = len(hosts) == 1 and hosts[0] in self._hosts
        if not is_local or ((origins or is_socket) and origins != [f"http://{hosts[0]}"]):
            return connection.respond(HTTPStatus.FORBIDDEN, "The panel answers only its own page, on this machine.\n")
        if not secrets.compare_digest(token.encode(), self._token.encode()):
            return connection.respond(
                HTTPStatus.FORBIDDEN, "Use the whole address that the show gave, with its token.\n"
            )
        if address.path != "/":
            return connection.respond(HTTPStatus.NOT_FOUND, "There is only the one page.\n")
        if is_socket:
            return None
        response = connection.respond(HTTPStatus.OK, self._page)
        del response.headers["Content-Type"]
        response.headers["Content-Type"] = "text/html; charset=utf-8"
        response.headers["Content-Security-Policy"] = self._policy.replace("SOCKET", f"ws://{hosts[0]}")
        response.headers["Cache-Control"] = "no-store"
        return response

    def _serve_viewer(self, viewer: ServerConnection) -> None:
        protocol = PanelProtocol(self._show, lambda message: viewer.send(json.dumps(message)))
        self._viewers.add(viewer)
        try:
            with suppress(ConnectionClosed):
                while not self._show.closed:
                    protocol.send_frame()
                    next_frame = time.perf_counter() + FRAME_INTERVAL
                    while (left := next_frame - time.perf_counter()) > 0:
                        with suppress(TimeoutError, ValueError, RecursionError):
                            protocol.receive(json.loads(viewer.recv(left)))
        finally:
            self._viewers.discard(viewer)
            protocol.end()


def _page() -> tuple[str, str]:
    """The page, and a policy that allows its own script and style and nothing more."""
    code, style = script("page.js"), read_asset("panel.css") + read_asset("page.css")
    page = (
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<title>lcxl-anim</title><link rel="icon" href="data:,"><style>{style}</style>'
        f'<body><script type="module">{code}</script></body></html>'
    )
    own = [f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'" for text in (code, style)]
    rules = f"script-src {own[0]}; style-src {own[1]}; connect-src SOCKET; img-src data:"
    return page, f"default-src 'none'; {rules}; frame-ancestors 'none'"
