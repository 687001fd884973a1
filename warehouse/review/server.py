"""Serves the review app, on loopback only."""

import socket

import uvicorn

from schemas.errors import InputError
from warehouse.review.app import create_app
from warehouse.review.snapshot import Settings

DEFAULT_PORT = 8765
_LOOPBACK = "127.0.0.1"


def listen(port: int | None) -> socket.socket:
    """On `port`; without one, on the default port if it is free, or else on any."""
    try:
        return socket.create_server((_LOOPBACK, DEFAULT_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        raise InputError(
            f"cannot listen on port {port} ({error.strerror}); choose another with --port"
        ) from None


def address(listener: socket.socket) -> str:
    return f"http://{_LOOPBACK}:{listener.getsockname()[1]}/"


def make_server(settings: Settings) -> uvicorn.Server:
    """Run it with `.run(sockets=[listener])`."""
    return uvicorn.Server(uvicorn.Config(create_app(settings), log_level="warning", proxy_headers=False))
