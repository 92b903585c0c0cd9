"""Holds what a file says it is against what the catalogue says identifies a series."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from feedin.catalogue import Catalogue, Series, Signature
from feedin.errors import FeedinError
from feedin.grids import numbers
from feedin.grids.grid import Grid, cell_at, folded, text_of
from feedin.ingest.shapes.column import DatedColumn, Entry
from feedin.ingest.shapes.naming import names, series_named
from feedin.store.ledger import ReadOptions

# What a row says of itself: (heading, value) under each of a signature's headings.
Statement = tuple[tuple[str, str], ...]
_ID = "series_id"
# A publisher's code for a series, such as CPIAUCSL, and capitals that are only words.
_CODE = re.compile(r"[A-Z][A-Z0-9]{2,}(?:_[A-Z0-9]+)*")
_WORDS = re.compile(
    r"(?:(?:VALUE|RATE|INDEX|PRICE|LEVEL|FIGURE|AMOUNT|NUMBER|DATA|OBS|CLOSE|MID|SPOT|MEAN|AVG"
    r"|AVERAGE|MONTHLY|DAILY|EXCHANGE|EX|FX|RUPEE|DOLLAR|LKR|USD|US|PER|PPI|YIELD)S?_?)+"
)


@dataclass(frozen=True)
class Claim:
    """The rows of a grid that has a signature's headings. Those before `start` are headings."""

    grid: Grid
    signature: Signature
    start: int
    said: list[Statement]
    own: set[Statement]

    @property
    def own_grid(self) -> Grid:
        below = (n for n, said in enumerate(self.said, self.start) if said in self.own or not said)
        keep = [*range(self.start), *below]
        rows, lines = self.grid.rows, self.grid.lines
        return replace(self.grid, rows=[rows[n] for n in keep], lines=[lines[n] for n in keep])

    @property
    def is_whole(self) -> bool:
        return any(len(statement) == len(self.signature.says) for statement in self.own)


def claims(grids: Sequence[Grid], series: Series) -> list[Claim]:
    found = (_claim(grid, sign, series) for grid in grids for sign in series.signatures)
    return [claim for claim in found if claim]


def _claim(grid: Grid, signature: Signature, series: Series) -> Claim | None:
    wanted = {folded(key): set(map(folded, values)) for key, values in signature.says.items()}
    needed = {folded(text) for text in (signature.date_column, signature.pick) if text}
    tops = ((n, [folded(cell) for cell in row[:200]]) for n, row in enumerate(grid.rows[:50]))
    top, texts = next(
        ((n, texts) for n, texts in tops if wanted.keys() & texts and needed <= set(texts)), (0, [])
    )
    places = [c for c, text in enumerate(texts) if text in wanted]
    said, current = [], dict[int, str]()
    for row in grid.rows[top + 1 :] if places else ():
        # A name given once holds for the rows below it.
        cells = ((c, cell_at(row, c)) for c in places)
        current |= {c: text_of(v) for c, v in cells if v != "" and not numbers.is_number(v)}
        said.append(tuple((text_of(grid.rows[top][c]), current[c]) for c in sorted(current)))
    if not places or (said and not any(said)):
        return None
    own = {
        statement
        for statement in set(filter(None, said))
        if all(folded(value) in wanted[folded(heading)] for heading, value in statement)
        or (len(wanted) == 1 and names(series, statement[0][1]))
    }
    return Claim(grid, signature, top + 1, said, own)


def own_part(
    grids: Sequence[Grid], series: Series, notes: list[str]
) -> tuple[Sequence[Grid], Signature | None]:
    """The rows that a file marks as this series', and the signature that marks them."""
    found = claims(grids, series)
    if ours := [claim for claim in found if claim.own or not claim.said]:
        if any(set(claim.said) - claim.own - {()} for claim in ours):
            notes.append(f"only the rows where {_worded(sorted(ours[0].own))} are read")
        alike = (claim for claim in ours if claim.signature is ours[0].signature)
        return [claim.own_grid for claim in alike], ours[0].signature
    for claim in found:
        wanted = (f"{key} is {' or '.join(v)}" for key, v in claim.signature.says.items())
        raise FeedinError(
            f"it is another series: its {_worded(claim.said)}. "
            f"For {series.name}, {' and '.join(wanted)}."
        )
    return grids, None


def refuse_other_signatures(
    grids: Sequence[Grid], series: Series, catalogue: Catalogue, options: ReadOptions
) -> None:
    """For a series whose own signatures, if it has any, are not in the file."""
    for other in catalogue if len(grids) == 1 else ():
        for claim in claims(grids, other):
            said = sorted(set(filter(None, claim.said)))
            values = [value for statement in said for _, value in statement]
            if not said or any(names(series, value) for value in values):
                continue
            if claim.is_whole:
                raise FeedinError(
                    f"its {_worded(sorted(claim.own))}, which is {other.name}, not {series.name}."
                )
            coded = _ID in claim.signature.says and all(map(_CODE.fullmatch, values))
            if coded and not (options.where or options.pick):
                raise FeedinError(
                    f"its {_worded(said)}, which does not name {series.name}. "
                    f'If it is right, add --where "{"=".join(said[0][0])}".'
                )


def _worded(statements: Sequence[Statement]) -> str:
    values: dict[str, dict[str, None]] = {}
    for heading, value in (pair for statement in statements for pair in statement):
        values.setdefault(heading, {})[value[:40]] = None
    return " and ".join(
        f"{heading} is {', '.join([*given][:5])}{' or another' if len(given) > 5 else ''}"
        for heading, given in values.items()
    )


def refuse_other_heading(column: DatedColumn, series: Series, catalogue: Catalogue) -> None:
    """For a column that is read only because it stands alone."""
    for text, what in _other_headings(column, series, catalogue):
        raise FeedinError(
            f"its figures are headed '{text[:70]}', which is {what}, not {series.name}. "
            f'If they are right, add --pick "{column.label}".'
        )


def _other_headings(
    column: DatedColumn, series: Series, catalogue: Catalogue
) -> Iterator[tuple[str, str]]:
    for text in (*column.headings, *column.context):
        for other in sorted(series_named(catalogue, [text]) - {series.name}):
            yield text, other
        if _names_another(series, text):
            yield text, "another series"
    codes = [code for sign in series.signatures for code in sign.says.get(_ID, [])]
    for text in column.headings if codes or column.date_heading == "observation_date" else ():
        # FRED's archive adds the vintage to the code.
        code = re.sub(r"_\d{8}$", "", text)
        if _CODE.fullmatch(code) and not _WORDS.fullmatch(code) and code not in codes:
            yield text, "the code of another series"


def refuse_other_rows(column: DatedColumn, entries: Sequence[Entry], series: Series) -> None:
    """Where a column beside the figures says of them all that they are something else."""
    for heading, position in column.beside.items() if series.other_labels else ():
        cells = {cell_at(entry.row, position) for entry in entries if entry.when != ""} - {""}
        others = [text_of(cell) for cell in cells if _names_another(series, text_of(cell))]
        if others and len(others) == len(cells) and not numbers.REMARKS.fullmatch(folded(heading)):
            raise FeedinError(
                f"its {heading} is {min(others)[:70]}, which is another series, not {series.name}."
            )


def _names_another(series: Series, text: str) -> bool:
    spaced = text.replace("_", " ")
    return any(re.search(pattern, spaced, re.IGNORECASE) for pattern in series.other_labels)
