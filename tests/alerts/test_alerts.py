import io
import json
import logging

import pytest

from feedin.alerts.conditions import current_alerts
from feedin.bundled import bundled
from feedin.store import publications
from feedin.store.workspace import WorkspaceFolder
from tests.conftest import ROOFTOP_ONLY
from tests.decisions.shortcuts import publish, workspace_of
from tests.servers import free_port, http_server, mail_server


def alerts_by_kind(cli):
    return {alert.kind: alert for alert in current_alerts(WorkspaceFolder.open(cli.home))}


@pytest.mark.slow
def test_each_condition_raises_its_alert(own):
    assert alerts_by_kind(own).keys() == {"stale series"}
    own.ok("publish", "2023Q3", "--accept-estimates")
    assert "published tariff" not in alerts_by_kind(own)
    own.ingest("awpr", {"2024-01-01": 0.12})
    own.ingest("us_ppi", {"2023-02-01": 211})
    own.ingest("smc_day", {"2024-01-01": 25})
    alerts = alerts_by_kind(own)
    assert "not a fraction" in alerts["quarantine"].happened
    assert "us_ppi 2023-02: 210.0 to 211.0" in alerts["published tariff"].happened
    assert "to 23.75" in alerts["tariff move"].happened
    assert "2024Q2" in alerts["collar"].title
    own.configure("feedin.toml", "[alerts]\ntariff_move = 0.9")
    assert "tariff move" not in alerts_by_kind(own)
    shipped = (bundled("data") / "rooftop.toml").read_text()
    own.configure("data/rooftop.toml", shipped.replace("from = 2023-01-01", "from = 2090-01-01"))
    assert alerts_by_kind(own)["expired window"].key == "2019Q1"


def test_a_move_is_measured_from_the_published_rate(own):
    entry = publish(own, "2024Q1")
    published = publications.load(workspace_of(own), entry).rates[0].rate
    own.override("rooftop", "plant_factor = 0.2")
    assert f"{published:.2f} to " in alerts_by_kind(own)["tariff move"].happened


@pytest.mark.slow
def test_sent_once_to_each_target_and_retried_until_it_goes(small):
    with mail_server() as mailbox, http_server({"/hook": (500, {}, b"")}) as hook:
        urls = [mailbox.url, f"{hook.url.replace('http', 'json')}/hook"]
        small.configure("feedin.toml", f"{ROOFTOP_ONLY}[alerts]\nurls = {json.dumps(urls)}")
        path = small.file("<b>awpr.csv", {"2024-01-01": 0.12})
        small.fails("ingest", "awpr", path)
        state = "SELECT state FROM alerts WHERE kind = 'quarantine'"

        assert "1 alert(s) could not be sent" in small.ok("refresh", "--offline").err
        assert (len(mailbox), small.value(state)) == (1, "pending")
        hook.pages["/hook"], hook.requests = b"ok", []
        assert "1 file(s) are still in quarantine" in small.ok("refresh", "--offline").err
        assert (len(mailbox), len(hook.requests), small.value(state)) == (1, 1, "sent")

        small.override("rooftop", "plant_facter = 0.2")
        for _ in range(2):
            small.fails("refresh", "--offline")
    assert [mail["Subject"] for mail in mailbox] == [
        "feedin: a file of awpr is in quarantine",
        "feedin: a run failed",
    ]
    assert mailbox[0].get_content_type() == "text/plain"
    assert "<b>awpr.csv failed validation" in mailbox[0].get_content()
    assert "What to do: Ingest a corrected file" in json.loads(hook.requests[0].body)["message"]
    assert "plant_facter" in small.value("SELECT happened FROM alerts WHERE kind = 'failed run'")


def test_a_test_alert_says_which_address_took_it(cli):
    assert "No alert address is set" in cli.fails("test-alert")
    with mail_server() as mailbox, http_server({"/hook": (500, {}, b"")}) as hook:
        cli.configure("feedin.toml", f'[alerts]\nurls = ["{mailbox.url}"]')
        assert [row["sent"] for row in cli.json("test-alert")] == [True]
        urls = [f"{hook.url.replace('http://', 'json://me:secret@')}/hook", mailbox.url]
        cli.configure("feedin.toml", f"[alerts]\nurls = {json.dumps(urls)}")
        errors = cli.fails("test-alert")
    assert "address 1 (json://127.0.0.1:" in errors
    assert "address 2" not in errors
    assert "secret" not in errors
    assert [mail["Subject"] for mail in mailbox] == ["feedin: a test alert"] * 2


def test_a_test_alert_tells_a_closed_port_from_a_servers_refusal(cli, monkeypatch):
    log = io.StringIO()
    monkeypatch.setattr(logging.root, "handlers", [logging.StreamHandler(log)])
    with http_server({"/down": (500, {}, b""), "/locked": (401, {}, b"")}) as hook:
        served = hook.url.replace("http://", "json://me:secret@")
        causes = {
            f"{served}/down": "HTTP status 500. Try again later",
            f"{served}/locked": "HTTP status 401. Check its path and password",
            f"json://127.0.0.1:{free_port()}/secret": "nothing listens",
            f"mailto://127.0.0.1:{free_port()}?from=a@example.org": "nothing listens",
        }
        cli.configure("feedin.toml", f"[alerts]\nurls = {json.dumps(list(causes))}")
        result = cli.run("test-alert", "--format", "json")
    for row, cause in zip(json.loads(result.out), causes.values(), strict=True):
        assert cause in row["problem"]
    assert "secret" not in result.out + result.err + log.getvalue()


def test_status_names_an_address_that_cannot_work(steady, monkeypatch):
    faults = {
        "slak://secret/b/c": "Did you mean slack://?",
        "secret@127.0.0.1": "it has no scheme",
        "https://127.0.0.1/secret": "starts with jsons://",
        "slack://secret": "lacks a part",
        "mailto://me:secret@127.0.0.1?from=a@example.org&to=nobody": "no valid recipient",
    }
    monkeypatch.setenv("FEEDIN_ALERT_URLS", " ".join([*faults, "json://127.0.0.1/fine"]))
    errors = [line for line in steady.ok("status").err.splitlines() if "cannot work" in line]
    for line, cause in zip(errors, faults.values(), strict=True):
        assert cause in line
        assert "secret" not in line
