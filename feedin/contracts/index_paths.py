"""Carries index series into the future at stated yearly rises, for a planned contract."""

from datetime import date
from typing import NamedTuple

from feedin.contracts.matched_offer import MatchedOffer
from feedin.contracts.terms import Terms
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import snapshot_of
from feedin.methods.methodology import PlannedContract
from feedin.periods import add_months, months_between, months_from
from feedin.store.database import create_small_table
from feedin.store.ledger import Ledger
from feedin.store.vintages import stored_readings

# An index that is not stored starts this many years before signing, since a year's escalation
# looks back over six.
_YEARS_BEFORE_SIGNING = 8
# Where the offer states no level either, any will do: only ratios count.
_ARBITRARY_LEVEL = 100.0


class _IndexPath(NamedTuple):
    """A series that rises steadily through one known level."""

    # The stored series that takes the values. For a chain-linked index, one of its bases.
    series: str
    first_month: date
    known_month: date
    known_level: float
    note: str


def extend_indices(
    snapshot: InputSnapshot, ledger: Ledger, plan: PlannedContract, terms: Terms
) -> tuple[InputSnapshot, list[str]]:
    """Return a snapshot whose indices reach the end of the plant's life, and a note on each."""
    assert terms.offer
    for move in terms.moves:
        for index in move.basket:
            if index not in plan.rises:
                raise FeedinError(
                    f"Its clause follows {index}, which has no path here. Give tariff_by_year."
                )

    last_month = add_months(plan.commissioned_on, 12 * plan.life + 1)
    rows: list[list[object]] = []
    notes = []
    for index, (input_name, rise) in plan.rises.items():
        if rise is None:
            needed = " and ".join(name for name, _ in plan.rises.values())
            raise FeedinError(
                f"The offer is indexed, so {input_name} has no default. Give {needed}."
            )
        if snapshot.monthly.get(index):
            path = _from_last_stored_month(snapshot, index, rise)
        else:
            path = _through_level_of_offer(snapshot, index, rise, terms.offer, plan.signed_on)
        notes.append(path.note)
        for month in months_from(path.first_month, last_month):
            years = months_between(path.known_month, month) / 12
            rows.append([path.series, month, path.known_level * (1 + rise) ** years])
    return _with_observations(snapshot, ledger, rows), notes


def _from_last_stored_month(snapshot: InputSnapshot, index: str, rise: float) -> _IndexPath:
    month, level = max(snapshot.monthly[index].items())
    newest_base = list(snapshot.vintages.link_factors(index))[-1]
    return _IndexPath(
        series=newest_base,
        first_month=add_months(month, 1),
        known_month=month,
        known_level=level,
        note=f"{index} rises {rise:.1%} a year from {level:.6g}, its level of {month:%Y-%m}.",
    )


def _through_level_of_offer(
    snapshot: InputSnapshot, index: str, rise: float, offer: MatchedOffer, signed_on: date
) -> _IndexPath:
    stated_bases = snapshot.catalogue.sources_of(index) & offer.base_levels.keys()
    if stated_bases:
        series = stated_bases.pop()
    elif index in snapshot.catalogue.chains:
        series = snapshot.catalogue.chains[index][-1].name
    else:
        series = index
    return _IndexPath(
        series=series,
        first_month=date(signed_on.year - _YEARS_BEFORE_SIGNING, 1, 1),
        known_month=signed_on.replace(day=1),
        known_level=offer.base_levels.get(series, _ARBITRARY_LEVEL),
        note=(
            f"{index} is not stored, so it rises {rise:.1%} a year "
            "through the offer's own level at signing."
        ),
    )


def _with_observations(
    snapshot: InputSnapshot, ledger: Ledger, rows: list[list[object]]
) -> InputSnapshot:
    """Return the snapshot with more rows of series, month and value, as if always known."""
    database = stored_readings(ledger, snapshot.deliveries)
    columns = {"series": "VARCHAR", "period": "DATE", "value": "DOUBLE"}
    create_small_table(database, "path", columns, rows)
    database.execute(
        "INSERT INTO readings BY NAME SELECT *, DATE '1900-01-01' AS known_on, "
        "'monthly' AS frequency, 0 AS arrival FROM path"
    )
    return snapshot_of(snapshot.files, snapshot.as_of, snapshot.deliveries, database)
