"""The workbench, in a real browser."""

import subprocess
import sys
from contextlib import contextmanager

import httpx
import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.pipelines.deployments import wait_for
from tests.programs import program
from tests.servers import free_port


@contextmanager
def workbench(home):
    url = f"http://127.0.0.1:{(port := free_port())}"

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
            page, asked = browser.new_page(viewport={"width": 1366, "height": 768}), []
            page.on("request", lambda request: asked.append(request.url))
            expect.set_options(timeout=60_000)
            page.goto(url)
            yield page
            assert {a for a in asked if not a.startswith((url, "data:", "blob:"))} == set()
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
