"""Keeps other web sites out. A browser on this machine can reach loopback on any site's behalf."""

import re
from collections.abc import Awaitable, Callable

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse

_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
_HEADERS = {
    # Plotly sets styles inline, and draws an image to download from a blob.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


async def guard(request: Request, call_next: Callable[[Request], Awaitable[Response]]) -> Response:
    refusal = _refusal(request)
    response = PlainTextResponse(refusal, 403) if refusal else await call_next(request)
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-cache")
    return response


def _refusal(request: Request) -> str | None:
    host = request.headers.get("host", "")
    if not _LOOPBACK_HOST.fullmatch(host):
        return "The review app answers only to localhost and 127.0.0.1."
    if request.method in ("GET", "HEAD"):
        return None
    own_origin = request.headers.get("origin", f"http://{host}") == f"http://{host}"
    if not own_origin or request.headers.get("sec-fetch-site", "same-origin") != "same-origin":
        return "Only the review app's own pages may save decisions."
    # No other site's form or script can send this type without the browser asking first.
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        return "Decisions are sent as application/json."
    return None
