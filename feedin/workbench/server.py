"""Serves the workbench on 127.0.0.1, with nothing from any other host."""

import logging
import threading
from pathlib import Path
from typing import Any

import dash
from dash import dcc, html
from flask import Flask, Response, g
from werkzeug.serving import make_server

import feedin
from feedin.progress import Progress
from feedin.workbench import plant_page, tariff_page

_CONTENT_SECURITY_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"
)


def serve(home: Path, port: int, say: Progress) -> None:
    """Serve the workbench for a workspace until the user presses Ctrl+C."""
    application = build_application(home, say)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = make_server("127.0.0.1", port, application, threaded=True)
    say(f"The workbench is at http://127.0.0.1:{port}. Press Ctrl+C to stop it.")
    server.serve_forever()


def build_application(home: Path, say: Progress) -> Flask:
    """Return the web application with both pages. `say` gets the workspace's notices."""
    workspace = feedin.open_workspace(home, create=True, notify=say)
    assets = str(Path(__file__).with_name("assets"))
    app: Any = dash.Dash(
        __name__, title="feedin workbench", assets_folder=assets, update_title=None
    )
    tabs = [
        dcc.Tab(tariff_page.layout(workspace), label="What if?", value="tariff"),
        dcc.Tab(plant_page.layout(), label="A plant's finance", value="plant"),
    ]
    app.layout = html.Main([html.H1("feedin workbench"), dcc.Tabs(tabs, id="page", value="tariff")])
    tariff_page.add_callbacks(app, workspace)
    plant_page.add_callbacks(app, home)
    application: Flask = app.server
    _keep_other_sites_out(application)
    _handle_one_request_at_a_time(application)
    return application


def _keep_other_sites_out(server: Flask) -> None:
    # Another site's page must not reach it under a name of its own.
    server.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]

    @server.after_request
    def add_policy(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _CONTENT_SECURITY_POLICY
        return response


def _handle_one_request_at_a_time(server: Flask) -> None:
    """The calls share one database connection."""
    lock = threading.Lock()

    @server.before_request
    def acquire() -> None:
        g.holds_lock = lock.acquire()

    @server.teardown_request
    def release(_error: BaseException | None) -> None:
        # A request can be refused before it takes the lock.
        if g.pop("holds_lock", False):
            lock.release()
