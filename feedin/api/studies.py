"""Calls that look beyond one tariff: plant designs, the outlook, and the published figures."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from feedin import periods
from feedin.api.answer import Answer, unless
from feedin.api.home import Day, File, Home
from feedin.errors import FeedinError, MissingDataError
from feedin.reports.caveats import Note, caveats, provenance_of_rows
from feedin.reports.sections import Section
from feedin.store.schema import tables


class Studies(Home):
    def compare(
        self,
        designs: Sequence[str] = (),
        *,
        quarter: str | None = None,
        case: str = "average",
        reading: str = "corrected",
        weather: File | None = None,
        as_of: Day = None,
    ) -> Answer:
        """Plant designs side by side, by name or file; by default, all."""
        from feedin.methods.registry import plant_studies
        from feedin.model.quantity import unit_in

        snapshot = self._snapshot_if_any(as_of, quiet=not quarter)
        when, file = periods.Quarter.parse(quarter) if quarter else None, _path(weather)
        rows = plant_studies.compare(snapshot, designs, when, case, reading, file)
        currency = " or ".join(dict.fromkeys(row["currency"] for row in rows))
        turned = [
            {"measure": name, "unit": unit_in(unit, currency)}
            | {r["design"]: r[name] for r in rows}
            for name, unit in plant_studies.MEASURES.items()
        ]
        note = (
            f"The tariff is the estimate for {when}, not an offer: see `feedin rate`. The AWPR and "
            "discount rate are that quarter's, and the loan's share and term are the design's. A "
            "design may give signed_tariff, awpr_premium and own_discount_rate."
            if when
            else "These are at each design's first prices. Add --quarter for later ones."
        )
        defined = (
            "npv is the project's, before debt service, and min_dscr is after tax; SAM's differ."
        )
        shown = [Section(turned, in_unit=[row["design"] for row in rows])]
        return Answer(
            rows,
            notes=[
                defined,
                note,
                *caveats(
                    provenance_of_rows(rows), listed_for="" if when else None, lists_warnings=False
                ),
            ],
            shown=shown,
        )

    def energy_yield(self, design: str, weather: File | None = None) -> Answer:
        """A design's energy in each year, as given or simulated with pvlib."""
        from feedin.methods.registry import plant_studies

        return Answer(plant_studies.energy_rows(self._folder, design, _path(weather)))

    def grid_check(self, datasheet: File, code: str | None = None) -> Answer:
        """An inverter against the grid codes. Raises if any requirement is not met."""
        from feedin.methods.registry import plant_studies

        rows = plant_studies.grid_rows(self._folder, Path(datasheet), code or "")
        failed = sum(row["result"] == "fail" for row in rows)
        return unless([f"{failed} requirement(s) are not met."] * bool(failed), Answer(rows))

    def outlook(
        self, *, back_test: bool = False, stress: Sequence[int] = (), as_of: Day = None
    ) -> Answer:
        """The range of the next four quarters' tariff, or how often past ranges held.

        `stress` names years to replay, beside 2012, 2018 and 2022.
        """
        from feedin.reports import summaries
        from feedin.risk import outlook

        snapshot = self._snapshot(as_of)
        tested = outlook.back_test(snapshot)
        if back_test:
            if not tested:
                raise MissingDataError(
                    "A back-test needs two computed quarters, and five years before them."
                )
            return Answer(
                tested,
                notes=caveats(provenance_of_rows(tested)),
                shown=summaries.of_back_test(tested),
            )
        years = sorted({*outlook.STRESS_YEARS, *stress})
        rows = outlook.outlook_rows(snapshot, years)
        for year in (y for y in stress if all(row[f"stress_{y}"] is None for row in rows)):
            raise FeedinError(f"The series do not cover {year}, so it cannot be replayed.")
        notes: list[Note] = [summaries.record_of_outlook(tested)]
        notes += caveats(provenance_of_rows(rows), listed_for="", lists_warnings=False)
        return Answer(rows, notes=notes, shown=summaries.of_outlook(rows))

    def reconcile(self, *, everything: bool = False) -> Answer:
        """Every published figure beside ours. Raises on a difference that is not explained."""
        from feedin.decisions import reconciliation

        rows = reconciliation.reconcile(self._snapshot_if_any())
        shown = [row for row in rows if everything or row["status"] != "match"]
        counts = Counter(row["status"] for row in rows)
        notes = [
            ", ".join(f"{count} {status}" for status, count in counts.items()) + ".",
            "--all lists the matches; --format csv adds tolerances and explanations.",
        ]
        answer = Answer(rows, notes=notes, shown=[Section(shown, tables()["reconciliation"].brief)])
        return unless([reconciliation.mismatches(rows)], answer)


def _path(file: File | None) -> Path | None:
    return Path(file) if file else None
