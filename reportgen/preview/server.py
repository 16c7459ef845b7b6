"""Serves the board to browsers on this machine. No request reads a file."""

import base64
import errno
import hashlib
import json
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer

from ..errors import MachineError
from .board import Board

_LOOPBACK = "127.0.0.1"
_REPEAT_SECONDS = 15
_STOP_SECONDS = 0.1

_VIEWER = Path(__file__).with_name("viewer.html").read_text(encoding="utf-8")
_SCRIPT = re.findall("<script>(.*)</script>", _VIEWER, re.DOTALL)[0]
_SCRIPT_HASH = base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()
# The documents run no script and fetch nothing; the viewer runs its own, and talks only to this server.
_PAGE_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; frame-ancestors 'self'"
_VIEWER_POLICY = f"{_PAGE_POLICY}; script-src 'sha256-{_SCRIPT_HASH}'; connect-src 'self'; frame-src 'self'"


class _Server(ThreadingTCPServer):
    daemon_threads = True
    # On Windows, this option would let two servers share a port.
    allow_reuse_address = sys.platform != "win32"

    def __init__(self, board: Board, port: int) -> None:
        super().__init__((_LOOPBACK, port), _Handler)
        self.board = board
        self.port = self.server_address[1]


class _Handler(BaseHTTPRequestHandler):
    server: _Server

    def handle(self) -> None:
        with suppress(ConnectionError):
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        """The terminal is kept for messages about the spec."""

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        pages = {f"/{name}": page for name, page in self.server.board.pages.items()}
        if not self._is_addressed_here():
            self.send_error(HTTPStatus.FORBIDDEN, explain="Use the address that reportgen printed")
        elif path == "/":
            self._begin("text/html", _VIEWER_POLICY)
            self.wfile.write(_VIEWER.encode())
        elif path == "/notices":
            self._send_notices()
        elif path in pages:
            self._begin("text/html")
            self.wfile.write(pages[path])
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def _is_addressed_here(self) -> bool:
        """A web site can point its own name at loopback to read the report, but requests carry that name."""
        name, _, port = self.headers.get("Host", "").lower().partition(":")
        return name in (_LOOPBACK, "localhost") and (port or "80") == str(self.server.port)

    def _begin(self, kind: str, policy: str = _PAGE_POLICY) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Security-Policy", policy)
        self.send_header("Cache-Control", "no-store")
        self.send_header("Referrer-Policy", "no-referrer")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()

    def _send_notices(self) -> None:
        """Server-sent events. A notice is repeated now and then, to learn if the browser has gone."""
        self._begin("text/event-stream")
        notice = None
        while True:
            notice = self.server.board.after(notice, _REPEAT_SECONDS)
            self.wfile.write(f"retry: 1000\ndata: {json.dumps(asdict(notice))}\n\n".encode())


@contextmanager
def serving(board: Board, port: int) -> Iterator[str]:
    """Serve on another thread, and give the address. Port 0 means any free one."""
    try:
        server = _Server(board, port)
    except OSError as error:
        cause = "another program is using it" if error.errno == errno.EADDRINUSE else error.strerror
        raise MachineError(
            f"Port {port} cannot be opened ({cause}). Give another with --port, or leave --port out."
        ) from None
    with server:
        threading.Thread(target=server.serve_forever, args=(_STOP_SECONDS,), daemon=True).start()
        try:
            yield f"http://{_LOOPBACK}:{server.port}/"
        finally:
            server.shutdown()
