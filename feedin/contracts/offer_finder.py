"""Finds what was on offer to a plant on a day: a decision, a publication, or else an estimate."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Sequence
from datetime import date, timedelta
from functools import cache, cached_property
from typing import NamedTuple

from feedin.contracts import matched_offer
from feedin.contracts.agreement import TariffChoice
from feedin.contracts.matched_offer import MatchedOffer, NoOfferError, option_of
from feedin.contracts.publications_in_use import PublicationsInUse
from feedin.contracts.schedule_choice import ALL_SIZES, choose_schedule, name_key
from feedin.decisions import archive, standing
from feedin.decisions.offers import ANNOUNCED, PLAIN, Offer, resolve_overlaps, scheme_of, sizes_of
from feedin.errors import FeedinError, MissingDataError, unknown_name
from feedin.estimates.rates import schedules
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import Schedule
from feedin.periods import Period, Quarter
from feedin.store.ledger import PublicationEntry

# A band excludes its lower size, so a plant that is known only by its band is this much larger.
_JUST_INSIDE_KW = 0.001
# No regulator's order is looked for before this year.
_EARLIEST_ORDER_YEAR = 1990


class _MethodSchedules(NamedTuple):
    """A method's schedules for one period, and their publication. An estimate has none."""

    schedules: list[Schedule]
    publication: PublicationEntry | None


def period_of(method: str, day: date) -> Period:
    """Return the quarter or the year, whichever the method sets rates for, that holds a day."""
    tariff = installed().tariffs.get(method)
    return Quarter.of(day) if tariff and tariff.cadence == "quarterly" else day.year


class OfferFinder:
    """Matches rows of the register to offers. Rows with one offer get the very same object."""

    def __init__(self, snapshot: InputSnapshot, publications: PublicationsInUse) -> None:
        self._snapshot = snapshot
        self._publications = publications
        self._announced = standing.announced_offers(snapshot)
        published = standing.published_offers(publications.ledger, publications.entries)
        # Announced and published offers, each cut short where a later one replaces it.
        self._dated = resolve_overlaps([*self._announced, *published])
        self._outcomes: dict[Hashable, MatchedOffer | FeedinError] = {}
        self._match_announcement = cache(self._from_announcement)
        self._match_schedule = cache(self._from_schedule)

    def find(self, choice: TariffChoice, kw: float | None, day: date) -> MatchedOffer:
        """Return the offer to a plant of that choice and size on that day.

        Raises NoOfferError where none is known, and FeedinError where the choice is faulty.
        """
        key = (choice, self.size_class(kw), self.day_class(day))
        if key not in self._outcomes:
            try:
                self._outcomes[key] = self._search(choice, kw, day)
            except FeedinError as error:
                self._outcomes[key] = error
        outcome = self._outcomes[key]
        if isinstance(outcome, FeedinError):
            # Raised for each row that shares it, the error would pile up their tracebacks.
            raise outcome.with_traceback(None)
        return outcome

    def day_class(self, day: date) -> Hashable:
        """Return a key that days share if they are in one quarter and have the same offers."""
        quarter = (day.month - 1) // 3
        return day.year, quarter, bisect_right(self._days_of_change, day)

    def size_class(self, kw: float | None) -> int | None:
        """Return a key that sizes share if no band of any offer or method parts them."""
        return bisect_left(self._band_edges, kw) if kw else None

    @cached_property
    def _days_of_change(self) -> list[date]:
        starts = {offer.start for offer in self._dated if offer.start}
        ends = {offer.end + timedelta(days=1) for offer in self._dated if offer.end}
        return sorted(starts | ends)

    @cached_property
    def _band_edges(self) -> list[float]:
        edges: set[float] = set()
        for offer in (*self._dated, *self._announced):
            edges.update((offer.over_kw, offer.up_to_kw))
        for band in self._snapshot.parameters.bands:
            edges.update(sizes_of(band))
        return sorted(edges)

    def _search(self, choice: TariffChoice, kw: float | None, day: date) -> MatchedOffer:
        low, high = sizes_of(name_key(choice.band))
        if kw and not low < kw <= high:
            raise FeedinError(f"Its kw is outside its band, {choice.band}. Correct one.")
        if choice.method and not choice.decision:
            return self._search_method(choice, kw, day)

        offers = self._offers_of(choice.decision) if choice.decision else self._offers_on(day)
        if not choice.technology:
            raise NoOfferError("Give its technology and kw; or its method, or a signed rate.")
        size = _size_of_row(choice, kw)
        offer = self._offer_as_stated(offers, choice.technology, choice.option, size)
        if offer:
            return self._match(offer)

        # Only the lead method's own option, such as "variable", leads to an estimate unasked.
        lead = installed().headline_tariff
        if choice.decision or name_key(choice.option) != lead.offered_as("", ""):
            raise NoOfferError(
                "No known decision covers its technology, option and size on its signing day. "
                f"See `feedin rate --technology {choice.technology}`. Give its signed rate, or "
                "its decision, or its method for an estimate."
            )
        return self._search_method(choice._replace(method=lead.method.name), kw, day)

    def _search_method(self, choice: TariffChoice, kw: float | None, day: date) -> MatchedOffer:
        """Return the method's own rate, unless a decision or a later publication made the offer."""
        try:
            of_method = self._schedules_on(choice.method, day)
        except NoOfferError:
            offer = self._offer_in_place_of_method(choice, kw, day)
            if not offer:
                raise
            return self._match(offer)

        # A variable rate that is fixed at signing comes from the same schedule.
        stated_option = name_key(choice.option)
        is_variable = {option_of(schedule) for schedule in of_method.schedules} == {"variable"}
        if is_variable and stated_option in ("variable", "fixed"):
            choice = choice._replace(option="")
        schedule = choose_schedule(of_method.schedules, choice, kw)
        option = "fixed" if is_variable and stated_option == "fixed" else option_of(schedule)

        # With no size stated, only the method's own decisions can replace its rate.
        rivals = [offer for offer in self._offers_on(day) if kw or offer.method == choice.method]
        size = _size_of_row(choice, kw) or _size_within(schedule.band)
        offer = _offer_of_option(_covering(rivals, schedule.technology, size), option)
        if offer:
            return self._match(offer)
        return self._match_schedule(schedule, of_method.publication)

    def _offer_in_place_of_method(
        self, choice: TariffChoice, kw: float | None, day: date
    ) -> Offer | None:
        """Return what was offered to such a plant on a day for which its method has no rate."""
        headline = installed().tariffs[choice.method].headline
        technology = choice.technology or (headline.technology if headline else "")
        if not kw or not technology:
            return None
        return self._offer_as_stated(self._offers_on(day), technology, name_key(choice.option), kw)

    def _offers_on(self, day: date) -> list[Offer]:
        return [offer for offer in self._dated if offer.holds_on(day)]

    def _offers_of(self, decision: str) -> list[Offer]:
        offers = [o for o in self._announced if name_key(o.decision) == name_key(decision)]
        if not offers:
            names = dict.fromkeys(offer.decision for offer in self._announced)
            raise unknown_name("decision", decision, names)
        return offers

    def _offer_as_stated(
        self, offers: Sequence[Offer], technology: str, option: str, size: float | None
    ) -> Offer | None:
        """Return the offer of a technology and option that the user typed, so check both."""
        technologies = {offer.technology for offer in (*self._announced, *self._dated)}
        technologies |= self._snapshot.parameters.technologies
        if name_key(technology) not in map(name_key, technologies):
            raise unknown_name("technology", technology, sorted(technologies))
        covering = _covering(offers, technology, size)
        offer = _offer_of_option(covering, option)
        if covering and not offer and name_key(option) != "variable":
            options = ", ".join(dict.fromkeys(other.option for other in covering))
            raise NoOfferError(f"Its size had no option '{option or PLAIN}', only: {options}.")
        return offer

    def _schedules_on(self, method: str, day: date) -> _MethodSchedules:
        """Return a method's schedules on a day: the published ones, or else today's estimate."""
        own_period = period_of(method, day)
        periods: Sequence[Period] = [own_period]
        if isinstance(own_period, int) and installed().is_other_regulators(method):
            # Another regulator's order holds until its next, which may be years later.
            periods = range(day.year, _EARLIEST_ORDER_YEAR - 1, -1)
        for period in periods:
            entry = self._publications.in_effect(period, day)
            if entry:
                sealed = self._publications.open(entry)
                published = [s for s in sealed.schedules if s.method == method]
                if published:
                    return _MethodSchedules(published, entry)
            if method not in installed().tariffs:
                raise unknown_name("method", method, installed().tariffs)
            try:
                estimated = schedules(self._snapshot, method, period)
            except MissingDataError as error:
                raise NoOfferError(str(error)) from None
            if estimated:
                return _MethodSchedules(estimated, publication=None)
        raise NoOfferError(
            f"{method} is not in force in {own_period}. Check the method and signing date."
        )

    def _match(self, offer: Offer) -> MatchedOffer:
        """A published offer is matched to its sealed schedule, which can explain the rate."""
        if offer.standing == ANNOUNCED:
            return self._match_announcement(offer)
        entry = self._publications.named(offer.decision)
        columns = ("method", "technology", "band", "option")
        for schedule in self._publications.open(entry).schedules:
            if schedule.in_force and all(
                getattr(schedule, c) == offer.extra_columns[c] for c in columns
            ):
                return self._match_schedule(schedule, entry)
        raise FeedinError(f"{entry.name} has no calculation for its rate. Run `feedin verify`.")

    def _from_announcement(self, offer: Offer) -> MatchedOffer:
        return matched_offer.from_announcement(offer, self._snapshot)

    def _from_schedule(self, schedule: Schedule, entry: PublicationEntry | None) -> MatchedOffer:
        if entry is None:
            return matched_offer.from_schedule(schedule, self._snapshot)
        sealed = self._publications.open(entry)
        source = archive.describe_publication(self._publications.ledger, entry)
        return matched_offer.from_publication(schedule, sealed, entry.name, source)


def _size_of_row(choice: TariffChoice, kw: float | None) -> float | None:
    return kw or _size_within(name_key(choice.band))


def _size_within(band: str) -> float | None:
    """Return a size in kW that the band holds, or None for a band of all sizes."""
    low, high = sizes_of(band)
    return None if (low, high) == ALL_SIZES else min(high, low + _JUST_INSIDE_KW)


def _covering(offers: Sequence[Offer], technology: str, size: float | None) -> list[Offer]:
    return [o for o in offers if name_key(o.technology) == name_key(technology) and o.covers(size)]


def _offer_of_option(offers: Sequence[Offer], option: str) -> Offer | None:
    scheme = PLAIN if name_key(option) in ("", "newsolar") else scheme_of(option)
    matching = [offer for offer in offers if name_key(offer.scheme) == name_key(scheme)]
    if len(matching) > 1:
        raise FeedinError(f"Give its kw: the bands are {', '.join(o.band for o in matching)}.")
    return matching[0] if matching else None
