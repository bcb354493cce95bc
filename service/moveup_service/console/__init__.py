"""The dispatcher's console: one page, and the routes that only it uses."""

from fastapi import APIRouter

from moveup_service.console import page, routes, streets

# The page and its routes ship together, so these are no part of the public API.
router = APIRouter(include_in_schema=False)
router.include_router(page.router)
router.include_router(routes.router, prefix="/v1/console")
router.include_router(streets.router, prefix="/v1/console")
