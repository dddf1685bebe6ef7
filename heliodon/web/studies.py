"""The routes for setting up, running and browsing studies."""

from fastapi import APIRouter

from heliodon.web.hub import Hub, Json

router = APIRouter()


def frame(hub: Hub) -> Json:
    """The studies' part of what every page is sent."""
    return {}
