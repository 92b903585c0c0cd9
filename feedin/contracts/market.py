"""What was on offer on a day, and the published figures that move a signed rate."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, cached_property, partial

from feedin.contracts import clauses
from feedin.contracts.agreement import Choice
from feedin.decisions import archive, standing
from feedin.decisions.offers import (
    ANNOUNCED,
    ESTIMATE,
    PLAIN,
    PUBLISHED,
    Offer,
    resolved,
    scheme_of,
    sizes_of,
)
from feedin.decisions.sealed import Sealed
from feedin.errors import FeedinError, MissingDataError, unknown
from feedin.estimates.rates import schedules
from feedin.inputs.snapshot import InputSnapshot, ProvenanceSource
from feedin.methods.registry import installed
from feedin.methods.schedules import REFERENCE, Part, Schedule
from feedin.model.case import Output
from feedin.model.operations import half_up
from feedin.periods import Period, Quarter
from feedin.store.ledger import Ledger, Published


class NoOfferError(FeedinError):
    """Nothing is known to have been on offer. A row that states its own rates needs nothing."""


@dataclass(frozen=True)
class OfferedPart:
    """One part of an offer. A computed one is worked out only if it is needed."""

    name: str
    first_year: int
    last_year: int | None
    hours: str
    unit: str
    amount: Decimal | None = None
    output: Callable[[], Output] | None = None

    def offered(self) -> Decimal | None:
        return Decimal(f"{half_up(self.output().number):.2f}") if self.output else self.amount


@dataclass(frozen=True, eq=False)
class MatchedOffer:
    """An announced offer, or a schedule of a publication or of an estimate."""

    decision: str
    standing: str
    source: str
    method: str
    technology: str
    # As a decision would name it.
    option: str
    most_kw: float
    spans: tuple[OfferedPart, ...]
    provenance_source: ProvenanceSource
    clause: str = ""
    base: Mapping[str, float] = field(default_factory=dict)
    # Each with whether it is assumed.
    terms: Mapping[str, tuple[float, bool]] = field(default_factory=dict)
    # What is doubtful about it.
    note: str = ""


class Market:
    def __init__(
        self, snapshot: InputSnapshot, ledger: Ledger, revisions: Iterable[Published] = ()
    ) -> None:
        """`revisions` are used in place of those that stand."""
        self.snapshot, self.ledger = snapshot, ledger
        entries = (*ledger.standing_publications, *revisions)
        self._entries = list({(e.period, e.effective_from): e for e in entries}.values())
        self._entries.sort(key=lambda entry: (entry.period, entry.effective_from or date.min))
        self._announced = standing.announced_offers(snapshot)
        self._offers = resolved(
            [*self._announced, *standing.published_offers(ledger, self._entries)]
        )
        self.clauses = clauses.read_clauses(
            snapshot.files_in(clauses.FOLDER), snapshot.catalogue.index_names
        )
        self._found: dict[object, MatchedOffer | FeedinError] = {}
        self.sealed = cache(partial(archive.open_sealed, ledger.workspace))
        self.figure, self.frozen = cache(self._figure), cache(self._frozen)
        self._of_offer, self._of_schedule = cache(self._announced_offer), cache(self._scheduled)

    @cached_property
    def _cuts(self) -> tuple[list[date], list[float]]:
        """Between these days, and between these sizes, every offer is the same."""
        days = {offer.start for offer in self._offers if offer.start}
        days |= {offer.end + timedelta(days=1) for offer in self._offers if offer.end}
        sizes = {size for o in (*self._offers, *self._announced) for size in (o.low, o.high)}
        sizes |= {size for band in self.snapshot.parameters.bands for size in sizes_of(band)}
        return sorted(days), sorted(sizes)

    def day_class(self, day: date) -> tuple[int, int, int]:
        return day.year, (day.month - 1) // 3, bisect_right(self._cuts[0], day)

    def size_class(self, kw: float | None) -> int:
        return bisect_left(self._cuts[1], kw) if kw else -1

    def find(self, choice: Choice, kw: float | None, day: date) -> MatchedOffer:
        key = (choice, self.size_class(kw), self.day_class(day))
        if key not in self._found:
            try:
                self._found[key] = self._find(choice, kw, day)
            except FeedinError as error:
                self._found[key] = error
        if isinstance(found := self._found[key], FeedinError):
            raise found.with_traceback(None)
        return found

    def period_of(self, method: str, day: date) -> Period:
        tariff = installed().tariffs.get(method)
        return Quarter.of(day) if tariff and tariff.cadence == "quarterly" else day.year

    def _find(self, choice: Choice, kw: float | None, day: date) -> MatchedOffer:
        low, high = sizes_of(_plain(choice.band))
        if kw and not low < kw <= high:
            raise FeedinError(f"Its kw is outside its band, {choice.band}. Correct one.")
        size = kw or (None if (low, high) == sizes_of("") else min(high, low + 0.001))
        held = [offer for offer in self._offers if offer.holds_on(day)]
        if choice.decision:
            held = [o for o in self._announced if _plain(o.decision) == _plain(choice.decision)]
            if not held:
                names = dict.fromkeys(offer.decision for offer in self._announced)
                raise unknown("decision", choice.decision, names)
        lead = installed().lead
        if choice.decision or not choice.method:
            if not choice.technology:
                raise NoOfferError("Give its technology and kw; or its method, or a signed rate.")
            if offer := self._among(held, choice.technology, choice.option, size):
                return self._of(offer)
            if choice.decision or _plain(choice.option) != lead.offered_as("", ""):
                raise NoOfferError(
                    f"No known decision covers its technology, option and size on its signing day. "
                    f"See `feedin rate --technology {choice.technology}`. Give its signed rate, or "
                    "its decision, or its method for an estimate."
                )
        return self._by_method(
            choice._replace(method=choice.method or lead.method.name), kw, size, day, held
        )

    def _by_method(
        self, choice: Choice, kw: float | None, size: float | None, day: date, held: list[Offer]
    ) -> MatchedOffer:
        """The method's own rate, unless a decision or a later publication made the offer."""
        tariffs, option = installed().tariffs, _plain(choice.option)
        try:
            entry, offered = self._schedules(choice.method, day)
            # A variable rate that is fixed at signing is the same schedule.
            varies = {self._option_of(schedule) for schedule in offered} == {"variable"}
            named = (
                choice._replace(option="") if varies and option in ("variable", "fixed") else choice
            )
            schedule = _narrowed(offered, named, kw)
        except NoOfferError:
            shown = tariffs[choice.method].headline
            technology = choice.technology or (shown.technology if shown else "")
            if not (kw and technology and (offer := self._among(held, technology, option, size))):
                raise
            return self._of(offer)
        wanted = "fixed" if varies and option == "fixed" else self._option_of(schedule)
        low, high = sizes_of(schedule.band)
        rivals = [offer for offer in held if kw or offer.method == choice.method]
        size = size or (low + 0.001 if (low, high) != sizes_of("") else None)
        offer = self._among(rivals, schedule.technology, wanted, size, known=True)
        return self._of(offer) if offer else self._of_schedule(schedule, entry)

    def _among(
        self,
        held: Sequence[Offer],
        technology: str,
        option: str,
        size: float | None,
        *,
        known: bool = False,
    ) -> Offer | None:
        names = {
            offer.technology for offer in self._announced
        } | self.snapshot.parameters.technologies
        names |= {offer.technology for offer in self._offers}
        if not known and _plain(technology) not in map(_plain, names):
            raise unknown("technology", technology, sorted(names))
        own = [o for o in held if _plain(o.technology) == _plain(technology) and o.covers(size)]
        scheme = PLAIN if _plain(option) in ("", "newsolar") else scheme_of(option)
        found = [offer for offer in own if _plain(offer.scheme) == _plain(scheme)]
        if len(found) > 1:
            raise FeedinError(f"Give its kw: the bands are {', '.join(o.band for o in found)}.")
        if own and not found and not known and _plain(option) != "variable":
            raise NoOfferError(
                f"Its size had no option '{option or PLAIN}', only: "
                f"{', '.join(dict.fromkeys(o.option for o in own))}."
            )
        return found[0] if found else None

    def _schedules(self, method: str, day: date) -> tuple[Published | None, list[Schedule]]:
        period = self.period_of(method, day)
        # Another regulator's order holds until its next.
        earliest = 1990 if installed().is_apart(method) else day.year
        for when in range(day.year, earliest - 1, -1) if isinstance(period, int) else [period]:
            begun = [
                e
                for e in self._entries
                if e.period == str(when) and (e.effective_from or date.min) <= day
            ]
            if begun and (
                found := [s for s in self.sealed(begun[-1]).schedules if s.method == method]
            ):
                return begun[-1], found
            if method not in installed().tariffs:
                raise unknown("method", method, installed().tariffs)
            try:
                if found := schedules(self.snapshot, method, when):
                    return None, found
            except MissingDataError as error:
                raise NoOfferError(str(error)) from None
        raise NoOfferError(
            f"{method} is not in force in {period}. Check the method and signing date."
        )

    def _option_of(self, schedule: Schedule) -> str:
        return installed().offered_as(schedule.method, schedule.band, schedule.option)

    def _of(self, offer: Offer) -> MatchedOffer:
        if offer.standing == ANNOUNCED:
            return self._of_offer(offer)
        entry = next(entry for entry in self._entries if entry.name == offer.decision)
        names = ("method", "technology", "band", "option")
        for schedule in (s for s in self.sealed(entry).schedules if s.in_force):
            if all(getattr(schedule, name) == offer.facts[name] for name in names):
                return self._of_schedule(schedule, entry)
        raise FeedinError(f"{entry.name} has no calculation for its rate. Run `feedin verify`.")

    def _announced_offer(self, offer: Offer) -> MatchedOffer:
        spans = (
            OfferedPart(name, quote.first_year, quote.last_year, quote.hours, quote.unit, amount)
            for quote in offer.quotes
            for name, amount in quote.parts.items()
        )
        return MatchedOffer(
            *(offer.decision, ANNOUNCED, offer.source, offer.method, offer.technology),
            *(offer.option, offer.high, tuple(spans), self.snapshot),
            clause=offer.clause,
            base=offer.base,
            terms={name: (value, False) for name, value in offer.terms.items()},
            note=offer.note,
        )

    def _scheduled(self, schedule: Schedule, entry: Published | None) -> MatchedOffer:
        def span(p: Part) -> OfferedPart:
            return OfferedPart(
                p.component, p.first_year, p.last_year, p.hours, p.unit, None, lambda: p.output
            )

        sealed = self.sealed(entry) if entry else None
        values = schedule.parameters.items()
        return MatchedOffer(
            entry.name if entry else f"{schedule.method} {schedule.period}",
            PUBLISHED if entry else ESTIMATE,
            archive.described(self.ledger, entry) if entry else "feedin's estimate, not an offer",
            *(schedule.method, schedule.technology, self._option_of(schedule)),
            *(
                sizes_of(schedule.band)[1],
                tuple(map(span, schedule.parts)),
                sealed or self.snapshot,
            ),
            base=sealed.publication.base if sealed else {},
            terms={
                n: (p.value, p.status == "assumed") for n, p in values if isinstance(p.value, float)
            },
        )

    def _frozen(self, sealed: Sealed) -> InputSnapshot:
        return archive.stored_snapshot(self.ledger.workspace, sealed.publication)

    def _figure(self, name: str, year: int) -> tuple[Output, ProvenanceSource, str]:
        """As the year's first publication fixed it, so that no later data move it; or today's."""
        entry = next((entry for entry in self._entries if entry.period == str(year)), None)
        if entry and name in (sealed := self.sealed(entry)).figures:
            return sealed.figures[name], sealed, entry.name
        # A publication of format 1 sealed no figures, but keeps the data that give them.
        if entry and not sealed.publication.seal:
            with suppress(MissingDataError):
                return _figure_on(self.frozen(sealed), name, year), self.frozen(sealed), entry.name
        return _figure_on(self.snapshot, name, year), self.snapshot, ""


def _figure_on(snapshot: InputSnapshot, name: str, year: int) -> Output:
    figures = {n: f for owner in installed() for n, f in owner.figures(snapshot, year).items()}
    if name not in figures:
        raise unknown("figure", name, figures)
    return figures[name]


def _narrowed(offered: Sequence[Schedule], choice: Choice, kw: float | None) -> Schedule:
    found = [s for s in offered if s.in_force and s.option != REFERENCE]
    for name in ("technology", "band", "option"):
        text, choices = (
            getattr(choice, name),
            {_plain(getattr(s, name)): getattr(s, name) for s in found},
        )
        if name == "band" and kw and not text and len(choices) > 1:
            sized = (band for band in choices if sizes_of(band) != sizes_of(""))
            text = next((b for b in sized if sizes_of(b)[0] < kw <= sizes_of(b)[1]), "")
        if not text and len(choices) > 1 and not (name == "option" and _usual(choices)):
            raise FeedinError(f"Give its {name}: one of {', '.join(choices.values())}.")
        key = _plain(text) or _usual(choices) or next(iter(choices))
        if key not in choices:
            raise unknown(name, text, choices.values())
        found = [s for s in found if getattr(s, name) == choices[key]]
    return found[0]


def _plain(name: str) -> str:
    """`Mini Hydro` names mini_hydro, and `0 - 20 kW` names 0-20."""
    return re.sub(r"[\s_]|(?<![\d\s])-|kw$", "", name.lower())


def _usual(choices: dict[str, str]) -> str:
    return next((key for key in ("tiered", "newsolar") if key in choices), "")
