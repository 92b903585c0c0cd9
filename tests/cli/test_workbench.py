"""The workbench: its form directly, and both pages in a real browser."""

import subprocess
import sys
from contextlib import contextmanager

import httpx
import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

import feedin
from feedin.workbench import plant_page
from tests.pipelines.deployments import wait_for
from tests.programs import program
from tests.servers import free_port


def plant_inputs(**typed):
    defaults = {name: field.default for name, field in plant_page.FIELDS.items()}
    return plant_page.project_inputs(defaults | typed)


def test_the_plants_cost_and_energy_are_typed_per_kw():
    inputs = plant_inputs(capacity_kw=" 1,000 ", cost_per_kw="190,000", kwh_per_kw="1400")
    assert (inputs["capital_cost"], inputs["first_year_kwh"]) == (190e6, 1.4e6)


@pytest.mark.parametrize("size", ["", "five", "0,125"])
def test_a_size_that_is_no_number_is_refused_by_its_label(size):
    with pytest.raises(feedin.FeedinError, match="Size, kW: give a number"):
        plant_inputs(capacity_kw=size)


def test_an_own_tariff_takes_the_place_of_the_offer():
    assert "technology" in plant_inputs(signed_on="2026-09-01")
    inputs = plant_inputs(signed_on="2026-09-01", tariff="30", inflation="6%")
    assert not {"technology", "signed_on", "inflation"} & inputs.keys()
    assert inputs["om_escalation"] == "6%"


@contextmanager
def workbench(home):
    port = free_port()
    url = f"http://127.0.0.1:{port}"

    def answers():
        assert server.poll() is None
        try:
            return httpx.get(url)
        except httpx.ConnectError:
            return None

    command = [sys.executable, "-m", "pipelines", "workbench", "--port", str(port), "--home", home]
    with subprocess.Popen(command) as server, sync_playwright() as playwright:
        try:
            wait_for(answers)
            browser = playwright.chromium.launch(
                executable_path=program("chromium", "chromium-browser", "google-chrome")
            )
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            requested = []
            page.on("request", lambda request: requested.append(request.url))
            expect.set_options(timeout=60_000)
            page.goto(url)
            yield page
            assert {a for a in requested if not a.startswith((url, "data:", "blob:"))} == set()
        finally:
            # It may have inherited an ignored SIGTERM from a Dagster run in this process.
            server.kill()


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


@pytest.mark.slow
def test_both_pages(own, tmp_path):
    row = own.json("what-if", "2024Q2", "--set", "plant_factor=0.17", "--series", "usd_lkr=+10%")[0]
    before = {p: p.read_bytes() for p in own.home.rglob("*") if p.is_file()}
    with workbench(own.home) as page:
        expect(page.locator("#rates tbody tr")).to_have_count(4)
        enter(page, "Plant factor", "17")
        expect(page.get_by_role("alert")).to_contain_text("write 0.17")
        enter(page, "Plant factor", "17%")
        enter(page, "LKR/USD", "+10%")
        expect(page.locator("#rates tbody tr").first).to_contain_text(f"{row['new_rate']:.2f}")
        expect(page.locator("#derivation")).to_contain_text("plant_factor = 17.0%")
        expect(page.locator("#detail .waterfalllayer .point")).to_have_count(3)
        assert page.evaluate("document.documentElement.scrollWidth") <= 1366
        for name in ("the parameter sheet", "the workbook"):
            with page.expect_download() as download:
                page.get_by_text(f"Download {name}").click()
            download.value.save_as(tmp_path / download.value.suggested_filename)
        page.get_by_text("A plant's finance").click()
        enter(page, "Signing day", "2026-09-01")
        expect(page.locator("#first_year_tariff")).to_contain_text("23.11")
        enter(page, "Size, kW", "20")
        expect(page.locator("#first_year_tariff")).to_contain_text("19.15")
        expect(page.locator("#equity_irr")).to_contain_text("%")
    assert {p: p.read_bytes() for p in own.home.rglob("*") if p.is_file()} == before
    again = own.json(
        "what-if", "2024Q2", "--params", tmp_path / "parameters.xlsx", "--series", "usd_lkr=+10%"
    )
    assert again[0]["new_rate"] == row["new_rate"]
    rates = openpyxl.load_workbook(tmp_path / "tariffs-2024Q2.xlsx", data_only=True)["Tariffs"]
    assert row["new_rate"] in [cell.value for cell in rates["H"]]
