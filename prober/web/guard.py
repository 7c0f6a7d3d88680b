"""Every HTTP request passes here first: for its origin, its token, its rate and its size."""

import asyncio
import math
import time

from starlette.requests import cookie_parser
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from prober.serving.access import is_from_elsewhere, same_secret
from prober.web.service import Service
from prober.web.sign_in import COOKIE, SIGN_IN, cookie_is_good, sign_in_page

LARGEST_BODY = 2**20
LARGEST_DOWNLOAD = 16 * 2**20
BODY_SECONDS = 30

_OPEN = ("/health", SIGN_IN)
_HEADERS = [
    (b"x-content-type-options", b"nosniff"),
    (b"x-frame-options", b"DENY"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cross-origin-opener-policy", b"same-origin"),
    (b"referrer-policy", b"same-origin"),
]


def refusal(status: int, why: str, **headers: str) -> Response:
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return JSONResponse({"error": why}, status, named)


class Guard:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app, self._service = app, service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, status = time.perf_counter(), 0

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, message["headers"] = message["status"], [*message["headers"], *_HEADERS]
            await send(message)

        headers = {
            name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]
        }
        app: ASGIApp | None = self._objection(scope, headers)
        if not app and scope["method"] == "POST":
            body = await _whole_body(scope, headers, receive)
            app, receive = (
                (None, _replaying(body, receive)) if isinstance(body, bytes) else (body, receive)
            )
        try:
            await (app or self._app)(scope, receive, send_marked)
        finally:
            route = getattr(scope.get("route"), "name", "none")
            self._service.metrics.requests.labels(route, status).observe(
                time.perf_counter() - started
            )

    def _objection(self, scope: Scope, headers: dict[str, str]) -> Response | None:
        policy, limit, path = self._service.policy, self._service.limit, scope["path"]
        if wait := limit.wait((scope["client"] or ("",))[0]):
            why = f"more than {limit.rate:g} requests a second"
            return refusal(429, why, retry_after=str(math.ceil(wait)))
        if foreign := policy.foreign_page(headers, has_secret=bool(policy.token)):
            return refusal(403, foreign)
        # A link may lead to a page, which does nothing by itself. Nothing else may be reached.
        is_page = scope["method"] == "GET" and not path.startswith(("/api/", "/metrics"))
        is_link = is_page and headers.get("sec-fetch-dest", "document") == "document"
        if not is_link and is_from_elsewhere(headers):
            return refusal(403, "a page from another site may not use this service")
        if not policy.token or path in _OPEN or self._has_token(headers, is_page):
            return None
        if is_page and "text/html" in headers.get("accept", ""):
            return sign_in_page(path)
        why = "send the token, as in: Authorization: Bearer TOKEN"
        return refusal(401, why, www_authenticate="Bearer")

    def _has_token(self, headers: dict[str, str], is_page: bool) -> bool:
        token = self._service.policy.token
        kind, _, given = headers.get("authorization", "").partition(" ")
        if kind.lower() == "bearer":
            return same_secret(given.strip(), token)
        # A browser sends its cookie unbidden. Only our own script can add a header.
        cookie = cookie_parser(headers.get("cookie", "")).get(COOKIE, "")
        return (is_page or "x-prober" in headers) and cookie_is_good(cookie, token)


async def _whole_body(scope: Scope, headers: dict[str, str], receive: Receive) -> bytes | Response:
    most = LARGEST_DOWNLOAD if scope["path"].endswith("/records") else LARGEST_BODY
    body, declared = bytearray(), int(headers.get("content-length", 0))
    try:
        async with asyncio.timeout(BODY_SECONDS):
            while max(declared, len(body)) <= most:
                message = await receive()
                body += message.get("body", b"")
                if not message.get("more_body") and len(body) <= most:
                    return bytes(body)
    except TimeoutError:
        return refusal(
            408, f"the request did not arrive within {BODY_SECONDS} s", connection="close"
        )
    return refusal(413, f"a request may have at most {most:,} bytes", connection="close")


def _replaying(body: bytes, receive: Receive) -> Receive:
    waiting = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return waiting.pop() if waiting else await receive()

    return replay
