"""Serves the workbench on 127.0.0.1, with nothing from any other host."""

import logging
import threading
from pathlib import Path
from typing import Any

import dash
from dash import dcc, html
from flask import Response, g
from werkzeug.serving import make_server

import feedin
from feedin.progress import Progress
from feedin.workbench import plant_page, tariff_page

_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"


def serve(home: Path, port: int, say: Progress) -> None:
    workspace = feedin.open_workspace(home, create=True, notify=say)
    assets = str(Path(__file__).with_name("assets"))
    app: Any = dash.Dash(
        __name__, title="feedin workbench", assets_folder=assets, update_title=None
    )
    tabs = [
        dcc.Tab(tariff_page.page(app, workspace), label="What if?", value="tariff"),
        dcc.Tab(plant_page.page(app, home), label="A plant's finance", value="plant"),
    ]
    app.layout = html.Main([html.H1("feedin workbench"), dcc.Tabs(tabs, id="page", value="tariff")])
    # Another site's page must not reach it under a name of its own.
    app.server.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]
    # The calls share one database connection.
    one_at_a_time = threading.Lock()

    def begin() -> None:
        g.locked = one_at_a_time.acquire()

    def end(_: object) -> None:
        if g.pop("locked", False):
            one_at_a_time.release()

    def confined(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _POLICY
        return response

    app.server.before_request(begin)
    app.server.teardown_request(end)
    app.server.after_request(confined)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = make_server("127.0.0.1", port, app.server, threaded=True)
    say(f"The workbench is at http://127.0.0.1:{port}. Press Ctrl+C to stop it.")
    server.serve_forever()
