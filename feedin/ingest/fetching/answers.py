"""Reads a series from a route's answer, and stores it if it brings anything."""

from codecs import BOM_UTF8
from dataclasses import replace
from datetime import date

from feedin import periods
from feedin.catalogue import Catalogue, Route
from feedin.errors import EmptyAnswerError, FeedinError
from feedin.ingest import intake
from feedin.ingest.fetching.coverage import Holding
from feedin.ingest.fetching.routes import Download
from feedin.ingest.fetching.web import RefusedError
from feedin.ingest.reader import read_series
from feedin.records import parse_record
from feedin.store.ledger import Ledger, ReadOptions


def take_answer(
    ledger: Ledger, catalogue: Catalogue, route: Route, name: str, download: Download
) -> intake.Receipt | None:
    """None for a search that found no figures. The caller holds the writer's lock."""
    held = Holding(ledger, catalogue, name)
    given = route.series[name] | ({"after": held.newest} if route.extends_only else {})
    options = parse_record(ReadOptions, given, f"route {route.name}")
    try:
        offer = _offer(catalogue, name, download, options)
    except FeedinError as error:
        # A span may hold nothing. A whole file that does has more likely had its columns moved.
        if isinstance(error, EmptyAnswerError) and route.kind in ("form", "query"):
            return None
        if route.only_within and _is_a_notice(download.content):
            raise RefusedError("it sent a notice in place of the data.") from None
        raise FeedinError(
            f"{error}\nIt may be an error page, or the layout may have changed."
        ) from None
    if left_out := _left_out(route, held, offer):
        narrowed = options.model_copy(update={"left_out": left_out})
        offer = _offer(catalogue, name, download, narrowed)
    receipt = intake.judge(ledger, catalogue, offer)
    earlier = [delivery for delivery in ledger.deliveries if delivery.series == name]
    if repeat := _already_decided(ledger, receipt):
        return repeat
    if not _brings_news(ledger, held, receipt):
        unchanged = replace(receipt, state="unchanged", data_docs_page=b"", superseded=0)
        return replace(unchanged, delivery=earlier[-1]) if earlier else None
    intake.commit(ledger, receipt)
    return receipt


def _is_a_notice(content: bytes) -> bool:
    """A web page or a line of words, as against data in a layout that has changed."""
    text = content.removeprefix(BOM_UTF8).strip()
    return text.startswith(b"<") or (text[:1].isalpha() and b"\n" not in text)


def _offer(
    catalogue: Catalogue, name: str, download: Download, options: ReadOptions
) -> intake.ParsedFile:
    series, content = catalogue[name], download.content
    reading = read_series(content, "the answer", series, catalogue, options, named=True)
    return intake.ParsedFile(series, content, download.origin, periods.today(), options, reading)


def _left_out(
    route: Route, held: Holding, offer: intake.ParsedFile
) -> tuple[tuple[date, date], ...]:
    """What a second route must not touch, and a month whose figure has come before its end."""
    reading, month = offer.reading, offer.known_on.replace(day=1)
    spans = held.taken(reading.frequency) if route.second_to else ()
    under_way = reading.frequency == "monthly" and any(p.period == month for p in reading.points)
    if route.early and under_way:
        spans += ((month, periods.month_end(month)),)
    return spans


def _already_decided(ledger: Ledger, receipt: intake.Receipt) -> intake.Receipt | None:
    """The same answer, where it has been withdrawn or waits in quarantine."""
    new = receipt.delivery
    for old in reversed(ledger.in_state("withdrawn", "quarantined", series=new.series)):
        state = ledger.state(old)
        same = old.snapshot == new.snapshot and old.options == new.options
        if same if state == "withdrawn" else old.verdict_key == new.verdict_key:
            return intake.Receipt(receipt.offer, old, state, 0, ())
    return None


def _brings_news(ledger: Ledger, held: Holding, receipt: intake.Receipt) -> bool:
    """A daily download that repeats the store is recorded only where the repeat says something."""
    new, points = receipt.delivery, receipt.offer.reading.points
    if any(point.known_on for point in points):
        return not any(
            (old.series, old.snapshot) == (new.series, new.snapshot) for old in ledger.deliveries
        )
    if new.failed or receipt.new or receipt.revised or receipt.remarked:
        return True
    if new.frequency == "irregular":
        # A month of auctions counts once a file known at its end has shown it.
        given = {point.period for point in points}
        shown = [row["confirmed_on"] for row in held.known if row["period"] in given]
        return any(day < new.known_on.replace(day=1) for day in shown)
    # A step's value holds until the last day on which a file showed it.
    return new.frequency == "step" and bool(points)
