"""A scripted HTTP server, a proxy that records what passes, and a bare client. All stay on loopback."""

import http.client
import json
import threading
from contextlib import closing, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

HOP_BY_HOP = {"connection", "transfer-encoding", "date", "server"}


@dataclass
class Request:
    method: str
    target: str
    headers: dict = field(default_factory=dict)
    body: bytes = b""

    @property
    def path(self):
        return unquote(urlsplit(self.target).path)

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.target).query, keep_blank_values=True))


@dataclass
class Reply:
    status: int
    body: bytes = b""
    headers: dict = field(default_factory=dict)

    @classmethod
    def of_json(cls, value, status=200):
        return cls(status, json.dumps(value).encode(), {"content-type": "application/json"})

    def json(self):
        return json.loads(self.body)


def send(endpoint, request, timeout=300):
    with closing(http.client.HTTPConnection(urlsplit(endpoint).netloc, timeout=timeout)) as connection:
        connection.request(request.method, request.target, request.body, request.headers)
        reply = connection.getresponse()
        return Reply(reply.status, reply.read(), {name.lower(): value for name, value in reply.getheaders()})


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def answer(self):
        headers = {name.lower(): value for name, value in self.headers.items()}
        body = self.rfile.read(int(headers.get("content-length", 0)))
        reply = self.server.script(Request(self.command, self.path, headers, body))
        self.send_response(reply.status)
        for name, value in ({"content-length": len(reply.body)} | reply.headers).items():
            if name not in HOP_BY_HOP:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = answer

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """A context in which `script` turns each Request into a Reply."""

    request_queue_size = 128

    def __init__(self, script):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.script = script
        self.endpoint = f"http://127.0.0.1:{self.server_port}"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Recorder(Server):
    """Stands between one stage and the emulator, and notes the (action, key) rights that each request needs."""

    def __init__(self, emulator, rights_of):
        super().__init__(self._forward)
        self.emulator, self.rights_of = emulator, rights_of
        self.calls = []
        # A test may set this to hold a request up, or to answer it in the emulator's place.
        self.interfere = None

    def _forward(self, request):
        self.calls.extend(self.rights_of(request))
        interfere = self.interfere
        return (interfere and interfere(request)) or send(self.emulator, request)
