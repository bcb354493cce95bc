"""The page's files. They hold no data, and so need no token."""

from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse
from xstatic.pkg import leaflet

from moveup_contracts.settings.console import ConsoleSettings
from moveup_service.api.access import Running

router = APIRouter()

_STATIC = Path(__file__).parent / "static"
# Stated here because Windows takes its types from the registry, where .js may be plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}

PAGE = _STATIC / "index.html"
FILES = {
    "leaflet.js": Path(leaflet.BASE_DIR, "leaflet-src.esm.js"),
    "leaflet.css": Path(leaflet.BASE_DIR, "leaflet.css"),
    **{
        path.relative_to(_STATIC).as_posix(): path
        for path in sorted(_STATIC.rglob("*"))
        if path.suffix in _TYPES
    },
}


@router.api_route("/", methods=["GET", "HEAD"])
async def console_page(service: Running) -> FileResponse:
    policy = _security_policy(service.region.settings.console)
    headers = {"Content-Security-Policy": policy, "Referrer-Policy": "no-referrer"}
    return FileResponse(PAGE, media_type="text/html", headers=_HEADERS | headers)


@router.get("/console/{name:path}")
async def console_file(name: str) -> FileResponse:
    if name not in FILES:
        raise HTTPException(404, "the console has no such file")
    return FileResponse(FILES[name], media_type=_TYPES[FILES[name].suffix], headers=_HEADERS)


def _security_policy(settings: ConsoleSettings) -> str:
    # Leaflet cancels a tile by giving it an empty `data:` image.
    tiles = f" {settings.tiles_origin} data:" if settings.tiles else ""
    return (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        f"img-src 'self'{tiles}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
