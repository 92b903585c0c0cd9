"""Refuses a file whose codes, headings or labels say that it holds another series."""

import re
from collections.abc import Iterator, Sequence

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError
from feedin.grids import numbers
from feedin.grids.grid import Grid, cell_at, text_of
from feedin.ingest.shapes.column import DatedColumn
from feedin.ingest.shapes.dated_cell import DatedCell
from feedin.ingest.shapes.naming import names_series, series_named
from feedin.ingest.shapes.signatures import describe_keys, signed_grids
from feedin.store.ledger import ReadOptions

_CODE_HEADING = "series_id"
_FRED_DATE_HEADING = "observation_date"
# A publisher's code for a series, such as CPIAUCSL, and capitals that are only words.
_SERIES_CODE = re.compile(r"[A-Z][A-Z0-9]{2,}(?:_[A-Z0-9]+)*")
_WORDS_IN_CAPITALS = re.compile(
    r"(?:(?:VALUE|RATE|INDEX|PRICE|LEVEL|FIGURE|AMOUNT|NUMBER|DATA|OBS|CLOSE|MID|SPOT|MEAN|AVG"
    r"|AVERAGE|MONTHLY|DAILY|EXCHANGE|EX|FX|RUPEE|DOLLAR|LKR|USD|US|PER|PPI|YIELD)S?_?)+"
)


def refuse_signature_of_other_series(
    grids: Sequence[Grid], series: Series, catalogue: Catalogue, options: ReadOptions
) -> None:
    """Refuse a single table that has another series' signature, or codes that nothing knows.

    Call it only for a file that has none of the series' own signatures.
    """
    if len(grids) != 1:
        return
    for other in catalogue:
        for signed in signed_grids(grids, other):
            keys = sorted(signed.distinct_keys)
            values = [value for key in keys for _, value in key]
            if not keys or any(names_series(series, value) for value in values):
                continue
            if signed.is_full_match:
                raise FeedinError(
                    f"its {describe_keys(sorted(signed.series_keys))}, which is {other.name}, "
                    f"not {series.name}."
                )
            has_code_column = _CODE_HEADING in signed.signature.says
            user_has_chosen = options.where or options.pick
            if has_code_column and all(map(_SERIES_CODE.fullmatch, values)) and not user_has_chosen:
                heading, code = keys[0][0]
                raise FeedinError(
                    f"its {describe_keys(keys)}, which does not name {series.name}. "
                    f'If it is right, add --where "{heading}={code}".'
                )


def refuse_heading_of_other_series(
    column: DatedColumn, series: Series, catalogue: Catalogue
) -> None:
    """Refuse a lone column whose heading or title names something other than the series."""
    first = next(_headings_of_other_series(column, series, catalogue), None)
    if first:
        heading, meaning = first
        raise FeedinError(
            f"its figures are headed '{heading[:70]}', which is {meaning}, not {series.name}. "
            f'If they are right, add --pick "{column.label}".'
        )


def _headings_of_other_series(
    column: DatedColumn, series: Series, catalogue: Catalogue
) -> Iterator[tuple[str, str]]:
    """Yield each heading or title that names something else, with what it names."""
    for text in column.headings + column.titles:
        for other_name in sorted(series_named(catalogue, [text]) - {series.name}):
            yield text, other_name
        if _matches_other_label(series, text):
            yield text, "another series"
    series_codes = [
        code for signature in series.signatures for code in signature.says.get(_CODE_HEADING, [])
    ]
    if not series_codes and column.date_heading != _FRED_DATE_HEADING:
        return
    for text in column.headings:
        # FRED's archive adds the vintage to the code.
        code = re.sub(r"_\d{8}$", "", text)
        is_code = _SERIES_CODE.fullmatch(code) and not _WORDS_IN_CAPITALS.fullmatch(code)
        if is_code and code not in series_codes:
            yield text, "the code of another series"


def refuse_rows_of_other_series(
    column: DatedColumn, cells: Sequence[DatedCell], series: Series
) -> None:
    """Refuse figures if a column beside them says of every one that it is something else."""
    if not series.other_labels:
        return
    for heading, position in column.columns_by_heading.items():
        if numbers.is_remarks_heading(heading):
            continue
        beside = {cell_at(cell.row, position) for cell in cells if cell.has_date}
        texts = [text_of(cell) for cell in beside if cell != ""]
        if texts and all(_matches_other_label(series, text) for text in texts):
            raise FeedinError(
                f"its {heading} is {min(texts)[:70]}, which is another series, not {series.name}."
            )


def _matches_other_label(series: Series, text: str) -> bool:
    """Return whether a text names what the catalogue says is easily mistaken for the series."""
    spaced = text.replace("_", " ")
    return any(re.search(pattern, spaced, re.IGNORECASE) for pattern in series.other_labels)
