"""Servers on loopback that send whatever a test tells them to."""

import socketserver
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from prober.z3950.codec import bit_string, decode, encode
from prober.z3950.framer import Framer

HANG_UP = object()


@contextmanager
def serving(server):
    server.daemon_threads = True
    server.handle_error = lambda *_: None
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    try:
        yield server.server_address[1]
    finally:
        server.shutdown()
        server.server_close()
        thread.join()


class _Tcp(socketserver.ThreadingTCPServer):
    allow_reuse_address = True


def raw_server(talk, port=0):
    """`talk(socket)` is called for each connection."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            self.request.settimeout(10)
            with suppress(OSError):
                talk(self.request)

    return serving(_Tcp(("127.0.0.1", port), Handler))


def init_response(accepted=True, versions=(0, 1, 2), **more):
    fields = {"versions": bit_string(versions, 8), "options": bit_string((0, 1), 16)}
    fields |= {"messageSize": 1 << 20, "recordSize": 1 << 20, "accepted": accepted, **more}
    return encode("Message", ("initResponse", fields))


def diagnostic(code, detail=b""):
    return {"set": "1.2.840.10003.4.1", "code": code, "detail": ("v2", detail)}


def search_response(hits=0, records=None):
    fields = {"hits": hits, "returned": 0, "next": 0, "succeeded": records is None}
    return encode("Message", ("searchResponse", fields | ({"records": records} if records else {})))


def refusal(code, detail=b""):
    return search_response(records=("diagnostic", diagnostic(code, detail)))


def present_response(*records):
    listed = ("records", [encode("NamedRecord", {"record": record}) for record in records])
    fields = {"returned": len(records), "next": 0, "presentStatus": 0, "records": listed}
    return encode("Message", ("presentResponse", fields))


def z3950_server(answer, init=None, port=0):
    """`answer(kind, fields)` gives the bytes to send, None for silence, or HANG_UP."""

    def talk(connection):
        framer = Framer()
        while data := connection.recv(65536):
            framer.feed(data)
            while message := framer.next_message():
                kind, fields = decode("Message", message)
                if kind == "initRequest":
                    reply = init(fields) if init else init_response()
                elif kind == "scanRequest":
                    reply = encode("Message", ("scanResponse", {"status": 6, "returned": 0}))
                else:
                    reply = HANG_UP if kind == "close" else answer(kind, fields)
                if reply is HANG_UP:
                    return
                connection.sendall(reply or b"")

    return raw_server(talk, port)


def http_server(answer):
    """`answer(method, parameters, headers, body)` gives a body, or (status, body, headers)."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("content-length", 0))).decode()
            form = body if "form" in self.headers.get("content-type", "") else ""
            parameters = dict(parse_qsl(form or urlsplit(self.path).query))
            reply = answer(self.command, parameters, self.headers, body)
            status, content, headers = reply if isinstance(reply, tuple) else (200, reply, {})
            content = content.encode() if isinstance(content, str) else content
            self.send_response(status)
            for name, value in {"Content-Length": len(content), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    return serving(ThreadingHTTPServer(("127.0.0.1", 0), Handler))


def sru_reply(inside, root="searchRetrieveResponse"):
    return f'<{root} xmlns="http://www.loc.gov/zing/srw/">{inside}</{root}>'


def sru_hits(count):
    return sru_reply(f"<numberOfRecords>{count}</numberOfRecords>")


def sru_diagnostic(code, details=""):
    uri = f"<uri>info:srw/diagnostic/1/{code}</uri>"
    return f"<diagnostics><diagnostic>{uri}<details>{details}</details></diagnostic></diagnostics>"
