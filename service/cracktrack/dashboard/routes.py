"""Serves the dashboard's page and its files."""

import re
from dataclasses import replace

from fastapi import APIRouter, Request, Response

from cracktrack.api.problems import RefusalError
from cracktrack.dashboard.files import File, shipped_files

_POLICY = (
    "default-src 'none'",
    *(f"{kind}-src 'self'" for kind in ("script", "style", "img", "connect")),
    *("base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'"),
    # The browser then refuses to read any string as markup or as code.
    *("require-trusted-types-for 'script'", "trusted-types 'none'"),
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # A browser keeps each file but asks before using it, so an upgrade never mixes two releases.
    "Cache-Control": "no-cache",
    "Vary": "Accept-Encoding",
}
_TAKES_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(?![.0]*[1-9]))")


def pages(*, simulated: bool = False) -> APIRouter:
    """For `create_app`. With `simulated`, every view and report says that its data is."""
    router, files = APIRouter(include_in_schema=False), dict(shipped_files())
    page = files.pop("index.html")
    if simulated:
        page = replace(page, content=page.content.replace(b"<body>", b"<body data-simulated>"))

    @router.api_route("/", methods=["GET", "HEAD"])
    async def get_front_page(request: Request) -> Response:
        return _response(request, page)

    @router.api_route("/static/{path:path}", methods=["GET", "HEAD"])
    async def get_page_file(path: str, request: Request) -> Response:
        if path not in files:
            raise RefusalError(404, f"the dashboard has no file {path!a:.200}")
        return _response(request, files[path])

    return router


def _response(request: Request, file: File) -> Response:
    headers = _HEADERS | {"ETag": file.tag}
    if file.tag.removeprefix("W/") in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if _TAKES_GZIP.search(request.headers.get("accept-encoding", "")):
        headers["Content-Encoding"] = "gzip"
        return Response(file.compressed, 200, headers, file.media_type)
    return Response(file.content, 200, headers, file.media_type)
