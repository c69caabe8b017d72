"""Starts the workbench's server, on 127.0.0.1 only."""

import os
import secrets
import signal
import socket
import threading
import webbrowser
from pathlib import Path
from urllib.parse import urlencode

from ..studies.errors import InputError, Mistake, RunError
from ..studies.terminal import printable
from . import limits
from .folder import Folder

_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#0b5c8e"/>'
    '<path d="M3 4q2 9 5 8t5-7" fill="none" stroke="white" stroke-width="2"/></svg>'
)


def serve(place: Path, port: int, *, browser: bool) -> None:
    """Until Ctrl-C. `place` is a folder, or a study file in the folder."""
    if not place.exists():
        raise InputError(Mistake(str(place), None, "", "no such file or folder. Check the path, or make the folder."))
    folder = Folder(place)
    page = ""
    if not place.is_dir():
        folder = Folder(place.resolve().parent)
        folder.draft(place.resolve().name)
        page = "study?" + urlencode({"file": place.resolve().name})
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise RunError(f"cannot listen on port {port} ({error.strerror}). Choose another with --port.") from None
    token = secrets.token_urlsafe(24)
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/{token}/{page}"
    print(
        printable(f"The workbench for {folder.root} is at:"), address, "Press Ctrl-C to stop it.", sep="\n", flush=True
    )
    if browser:  # its request waits in the socket's queue while the server starts
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    try:
        with listener:
            _run(folder, token, listener)
    finally:
        for job in folder.jobs.values():
            job.stop()


def _run(folder: Folder, token: str, listener: socket.socket) -> None:
    os.environ["MATPLOTLIB"] = "false"  # or the framework imports it
    import uvicorn
    from fastapi import FastAPI
    from nicegui import app, ui
    from starlette.formparsers import MultiPartParser

    from . import downloads
    from .guard import Guard
    from .pages import routes

    MultiPartParser.spool_max_size = 2 * limits.UPLOAD_BYTES  # an upload stays in memory, not in a temporary folder
    routes.add_pages(folder)
    app.include_router(downloads.routes(folder))
    outer = FastAPI(openapi_url=None)
    ui.run_with(
        outer,
        title="availopt",
        favicon=_ICON,
        language="en-US",
        mount_path=f"/{token}",
        reconnect_timeout=30,
        binding_refresh_interval=None,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    guarded = Guard(outer, token, listener.getsockname()[1])
    config = uvicorn.Config(guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2)
    server = uvicorn.Server(config)
    signal.signal(signal.SIGINT, server.handle_exit)  # Ctrl-C is how it is meant to end, and no error
    server.run([listener])
