"""Great Expectations' Data Docs: a page for each verdict, and an index of the files received."""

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


def folder(workspace: WorkspaceFolder) -> Path:
    return workspace.home / "data_docs"


def page_of(workspace: WorkspaceFolder, delivery: Delivery) -> Path:
    return folder(workspace) / f"{delivery.verdict_key[:24]}.html"


def render(outcome: Any, title: str, findings: Sequence[Finding]) -> bytes:
    """GX's own tables, without the scripts and styles that its page loads from other hosts."""
    import lxml.html
    from great_expectations.render.renderer.page_renderer import ValidationResultsPageRenderer
    from great_expectations.render.view.view import DefaultJinjaSectionView

    view: Any = DefaultJinjaSectionView()
    document = ValidationResultsPageRenderer().render(outcome)
    flagged = "".join(f"<li>{f.severity}, line {f.line}: {escape(f.message)}" for f in findings)
    sections = f"<h2>Findings</h2><ul>{flagged or '<li>None'}</ul><h2>Expectations</h2>"
    for section in document.to_json_dict()["sections"][1:]:
        drawn = view.render({"section": section, "section_loop": {"index": 1}})
        tree = lxml.html.fragment_fromstring(drawn, create_parent="section")
        for element in list(tree.iter("script", "style", "link", "img", "button")):
            element.drop_tree()
        sections += lxml.html.tostring(tree, encoding="unicode")
    return _page(title, sections)


def reading_page(workspace: WorkspaceFolder, delivery: Delivery) -> Path:
    return folder(workspace) / f"delivery-{delivery.number}.html"


def write_reading(workspace: WorkspaceFolder, delivery: Delivery, reading: Reading) -> None:
    flagged = "".join(f"<li>{f.severity}, {escape(str(f))}" for f in delivery.findings[:200])
    notes = "".join(f"<li>{escape(note)}" for note in reading.notes)
    checks = page_of(workspace, delivery)
    link = f'<p><a href="{checks.name}">Every expectation</a></p>' if checks.exists() else ""
    body = f"<ul>{flagged}{notes}</ul>{link}{marked_sheet.as_html(reading, delivery.findings)}"
    title = f"{delivery.series}, as read from {delivery.origin}"
    write_whole(reading_page(workspace, delivery), _page(title, body))


def write_index(ledger: Ledger) -> None:
    rows = ""
    for d in reversed(ledger.deliveries):
        page = page_of(ledger.workspace, d)
        checks = f'<a href="{page.name}">checks</a>' if page.exists() else "no new values"
        sheet = reading_page(ledger.workspace, d)
        checks += f', <a href="{sheet.name}">what was read</a>' if sheet.exists() else ""
        cells = [
            escape(str(cell))
            for cell in (d.number, d.series, d.known_on, d.origin, ledger.state(d))
        ]
        rows += f"<tr><td>{'</td><td>'.join([*cells, checks])}</td></tr>"
    head = "<tr><th>Delivery<th>Series<th>Known on<th>File<th>State<th></tr>"
    write_whole(
        folder(ledger.workspace) / "index.html",
        _page("Files received", f"<table>{head}{rows}</table>"),
    )


def _page(title: str, body: str) -> bytes:
    before, between, after = template_text("data_docs.html").split("{}")
    return f"{before}{escape(title)}{between}{body}{after}".encode()
