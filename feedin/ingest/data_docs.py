"""Writes the workspace's Data Docs: HTML pages that show what was read and how it was validated.

There is an index of the files received. Each has a page of what was read from it, and most have
Great Expectations' page of the checks.
"""

from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from feedin.bundled import template_text
from feedin.ingest import marked_sheet
from feedin.ingest.reading import Reading
from feedin.store.files import write_whole
from feedin.store.ledger import Delivery, Finding, Ledger
from feedin.store.workspace import WorkspaceFolder

_KEY_DIGITS_IN_FILE_NAME = 24
_MOST_FINDINGS_LISTED = 200


def folder(workspace: WorkspaceFolder) -> Path:
    """Return the folder of the Data Docs."""
    return workspace.home / "data_docs"


def checks_page(workspace: WorkspaceFolder, delivery: Delivery) -> Path:
    """Return the path of a delivery's page of checks. Deliveries with one verdict share it."""
    return folder(workspace) / f"{delivery.verdict_key[:_KEY_DIGITS_IN_FILE_NAME]}.html"


def reading_page(workspace: WorkspaceFolder, delivery: Delivery) -> Path:
    """Return the path of the page that shows what was read from a delivery's file."""
    return folder(workspace) / f"delivery-{delivery.number}.html"


def render_checks_page(outcome: Any, title: str, findings: Sequence[Finding]) -> bytes:
    """Return a page of the findings, and of Great Expectations' tables for its `outcome`."""
    items = "".join(
        f"<li>{finding.severity}, line {finding.line}: {escape(finding.message)}"
        for finding in findings
    )
    body = f"<h2>Findings</h2><ul>{items or '<li>None'}</ul><h2>Expectations</h2>"
    return _page(title, body + _expectation_tables(outcome))


def write_reading_page(workspace: WorkspaceFolder, delivery: Delivery, reading: Reading) -> None:
    """Write the page of a delivery's findings and notes, with each cell of its file marked."""
    findings = "".join(
        f"<li>{finding.severity}, {escape(str(finding))}"
        for finding in delivery.findings[:_MOST_FINDINGS_LISTED]
    )
    notes = "".join(f"<li>{escape(note)}" for note in reading.notes)
    checks = checks_page(workspace, delivery)
    link = f'<p><a href="{checks.name}">Every expectation</a></p>' if checks.exists() else ""
    body = f"<ul>{findings}{notes}</ul>{link}{marked_sheet.as_html(reading, delivery.findings)}"
    title = f"{delivery.series}, as read from {delivery.origin}"
    write_whole(reading_page(workspace, delivery), _page(title, body))


def write_index(ledger: Ledger) -> None:
    """Write the list of every delivery, newest first, with its state and links to its pages."""
    head = "<tr><th>Delivery<th>Series<th>Known on<th>File<th>State<th></tr>"
    rows = "".join(_index_row(ledger, delivery) for delivery in reversed(ledger.deliveries))
    write_whole(
        folder(ledger.workspace) / "index.html",
        _page("Files received", f"<table>{head}{rows}</table>"),
    )


def _index_row(ledger: Ledger, delivery: Delivery) -> str:
    checks = checks_page(ledger.workspace, delivery)
    links = f'<a href="{checks.name}">checks</a>' if checks.exists() else "no new values"
    reading = reading_page(ledger.workspace, delivery)
    if reading.exists():
        links += f', <a href="{reading.name}">what was read</a>'
    values = (
        delivery.number,
        delivery.series,
        delivery.known_on,
        delivery.origin,
        ledger.state(delivery),
    )
    cells = "".join(f"<td>{escape(str(value))}</td>" for value in values)
    return f"<tr>{cells}<td>{links}</td></tr>"


def _expectation_tables(outcome: Any) -> str:
    """Return GX's own tables, without the scripts and styles that it loads from other hosts."""
    import lxml.html  # These are slow to import.
    from great_expectations.render.renderer.page_renderer import ValidationResultsPageRenderer
    from great_expectations.render.view.view import DefaultJinjaSectionView

    view: Any = DefaultJinjaSectionView()
    document = ValidationResultsPageRenderer().render(outcome)
    _overview, *sections = document.to_json_dict()["sections"]
    tables = []
    for section in sections:
        html = view.render({"section": section, "section_loop": {"index": 1}})
        tree = lxml.html.fragment_fromstring(html, create_parent="section")
        for element in list(tree.iter("script", "style", "link", "img", "button")):
            element.drop_tree()
        tables.append(lxml.html.tostring(tree, encoding="unicode"))
    return "".join(tables)


def _page(title: str, body: str) -> bytes:
    # The template's style sheet has braces of its own, so `str.format` cannot fill it.
    before_title, before_body, after_body = template_text("data_docs.html").split("{}")
    return f"{before_title}{escape(title)}{before_body}{body}{after_body}".encode()
