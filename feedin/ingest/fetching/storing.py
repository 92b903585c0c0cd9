"""Reads a series from a download, and stores it if it brings anything new."""

from codecs import BOM_UTF8
from dataclasses import replace
from datetime import date

from feedin import periods
from feedin.catalogue import Catalogue, Route
from feedin.errors import EmptyAnswerError, FeedinError
from feedin.ingest import intake
from feedin.ingest.fetching.coverage import SeriesCoverage, is_search
from feedin.ingest.fetching.routes import Download
from feedin.ingest.fetching.web import RefusedError
from feedin.ingest.reader import read_series
from feedin.records import parse_record
from feedin.store.ledger import Ledger, ReadOptions


def ingest_download(
    ledger: Ledger, catalogue: Catalogue, route: Route, series: str, download: Download
) -> intake.Receipt | None:
    """Read and validate one series of a download, and record it unless it only repeats the store.

    Return None for a search that found no figures. The caller holds the writer's lock.
    """
    coverage = SeriesCoverage(ledger, catalogue, series)
    option_values = dict(route.series[series])
    if route.extends_only:
        option_values["after"] = coverage.newest_period
    options = parse_record(ReadOptions, option_values, f"route {route.name}")
    try:
        parsed = _parse(catalogue, series, download, options)
    except FeedinError as error:
        # A span may hold nothing. A whole file that does has more likely had its columns moved.
        if isinstance(error, EmptyAnswerError) and is_search(route):
            return None
        if route.only_within and _is_a_notice(download.content):
            raise RefusedError("it sent a notice in place of the data.") from None
        raise FeedinError(
            f"{error}\nIt may be an error page, or the layout may have changed."
        ) from None
    if left_out := _spans_to_leave_out(route, coverage, parsed):
        options = options.model_copy(update={"left_out": left_out})
        parsed = _parse(catalogue, series, download, options)

    receipt = intake.judge(ledger, catalogue, parsed)
    if repeat := _repeat_of_rejected_delivery(ledger, receipt):
        return repeat
    if _is_worth_recording(ledger, coverage, receipt):
        intake.commit(ledger, receipt)
        return receipt
    earlier = [delivery for delivery in ledger.deliveries if delivery.series == series]
    if not earlier:
        return None
    return replace(
        receipt, delivery=earlier[-1], state="unchanged", superseded=0, data_docs_page=None
    )


def _parse(
    catalogue: Catalogue, name: str, download: Download, options: ReadOptions
) -> intake.ParsedFile:
    series = catalogue[name]
    reading = read_series(download.content, "the answer", series, catalogue, options, named=True)
    return intake.ParsedFile(
        series=series,
        content=download.content,
        origin=download.origin,
        known_on=periods.today(),
        options=options,
        reading=reading,
    )


def _is_a_notice(content: bytes) -> bool:
    """Tell a web page or a line of words from data in a layout that has changed."""
    text = content.removeprefix(BOM_UTF8).strip()
    is_line_of_words = text[:1].isalpha() and b"\n" not in text
    return text.startswith(b"<") or is_line_of_words


def _spans_to_leave_out(
    route: Route, coverage: SeriesCoverage, parsed: intake.ParsedFile
) -> tuple[tuple[date, date], ...]:
    """Return the spans of days whose values in the download must not be stored."""
    reading = parsed.reading
    spans: list[tuple[date, date]] = []
    if route.second_to:
        # A second route only fills gaps.
        spans += coverage.covered_spans(reading.frequency)
    if route.early and reading.frequency == "monthly":
        # A figure that is published before its month ends waits until it has.
        this_month = parsed.known_on.replace(day=1)
        if any(point.period == this_month for point in reading.points):
            spans.append((this_month, periods.month_end(this_month)))
    return tuple(spans)


def _repeat_of_rejected_delivery(ledger: Ledger, receipt: intake.Receipt) -> intake.Receipt | None:
    """If the same download was withdrawn or is in quarantine, return a receipt that says so."""
    new = receipt.delivery
    for old in reversed(ledger.in_state("withdrawn", "quarantined", series=new.series)):
        state = ledger.state(old)
        if state == "withdrawn":
            is_same = old.snapshot == new.snapshot and old.options == new.options
        else:
            is_same = old.verdict_key == new.verdict_key
        if is_same:
            return intake.Receipt(receipt.parsed_file, old, state)
    return None


def _is_worth_recording(ledger: Ledger, coverage: SeriesCoverage, receipt: intake.Receipt) -> bool:
    """Return whether a download tells the store anything. Most daily ones only repeat it."""
    new = receipt.delivery
    points = receipt.parsed_file.reading.points
    holds_vintages = any(point.known_on for point in points)
    if holds_vintages:
        return not any(
            old.series == new.series and old.snapshot == new.snapshot for old in ledger.deliveries
        )
    if new.failed or receipt.new or receipt.revised or receipt.marks_changed:
        return True
    if new.frequency == "irregular":
        # A month of auctions counts once a file known after its end has shown it.
        auction_days = {point.period for point in points}
        this_month = new.known_on.replace(day=1)
        return any(
            row["period"] in auction_days and row["confirmed_on"] < this_month
            for row in coverage.known_rows
        )
    # A step's value holds until the last day on which a file showed it.
    return new.frequency == "step" and bool(points)
