"""Real HTTP and SMTP servers on 127.0.0.1."""

import email
import email.policy
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

from aiosmtpd.controller import Controller


class Handler(BaseHTTPRequestHandler):
    def handle_request(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append(self)
        self.query = dict(parse_qsl(self.path.partition("?")[2]))
        matching = (page for part, page in self.server.pages.items() if part in self.path)
        page = next(matching, (404, {}, b""))
        answer = page(self) if callable(page) else page
        status, headers, body = (200, {}, answer) if isinstance(answer, bytes) else answer
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = handle_request  # noqa: N815

    def log_message(self, *_):
        pass


@contextmanager
def http_server(pages, tls=None):
    """Each page is bytes, (status, headers, bytes), or a function of the request giving either."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.pages = pages
        server.requests = []
        server.handle_error = lambda *_: None
        server.url = f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def mail_server():
    class Mailbox(list):
        async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
            self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

    mailbox = Mailbox()
    server = Controller(mailbox, hostname="127.0.0.1", port=free_port(), server_hostname="test")
    server.start()
    mailbox.url = f"mailto://127.0.0.1:{server.port}?from=feedin@example.org&to=analyst@example.org"
    try:
        yield mailbox
    finally:
        server.stop()
