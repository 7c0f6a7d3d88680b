"""A browser gives the token once, and gets a cookie that stands for it."""

import hmac
import time
from urllib.parse import parse_qs

from fastapi import APIRouter, Request
from starlette.responses import RedirectResponse, Response

from prober.serving.access import same_secret
from prober.web.pages import page
from prober.web.service import service_of

SIGN_IN = "/sign-in"
COOKIE = "prober"

_LIFE = 30 * 86_400

router = APIRouter(include_in_schema=False)


def _cookie(until: str, token: str) -> str:
    return (
        f"{until}.{hmac.new(token.encode(errors='replace'), until.encode(), 'sha256').hexdigest()}"
    )


def cookie_is_good(cookie: str, token: str) -> bool:
    until = cookie.partition(".")[0]
    is_alive = until.isascii() and until.isdigit() and len(until) < 15 and int(until) > time.time()
    return is_alive and same_secret(cookie, _cookie(until, token))


def sign_in_page(path: str, has_failed: bool = False) -> Response:
    """It stands at the address that was asked for, so that a shared link still works."""
    root = "../" * (path.count("/") - 1)
    return page("sign_in.html", 401, root=root, has_failed=has_failed)


@router.post(SIGN_IN)
async def sign_in(request: Request) -> Response:
    form = parse_qs((await request.body()).decode("utf-8", "replace"))
    token = service_of(request).policy.token
    if not (token and same_secret(form.get("token", [""])[0], token)):
        return sign_in_page(SIGN_IN, has_failed=True)
    # The guard has seen to it that the referrer, if any, is one of our own pages.
    back = request.headers.get("referer", "")
    is_ours = back.split("/")[2:3] == [request.headers.get("host")] and not back.endswith(SIGN_IN)
    response = RedirectResponse(back if is_ours else "./", 303)
    is_tls = request.headers.get("origin", "").startswith("https:")
    value = _cookie(str(int(time.time()) + _LIFE), token)
    response.set_cookie(COOKIE, value, _LIFE, httponly=True, samesite="strict", secure=is_tls)
    return response
