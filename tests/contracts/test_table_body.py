"""A long file is split by Arrow, and must read as the `csv` module reads it."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from feedin.contracts.readings import read_readings
from feedin.contracts.table_body import read_body
from feedin.grids.delimited import read_delimited
from feedin.store.ledger import ReadOptions

PLAIN = ["", "A-1", "007", "12.50", "NA", "null", " x ", "ලංකා", "a\u00a0"]
QUOTED = ['"1,5"', '"a""b"', 'a"b', '"a" b', '" a"', ' "a"', '"a\nb"', '"open']
CELLS = st.sampled_from([*PLAIN, *PLAIN, *QUOTED])
ROWS = st.one_of(*[st.lists(CELLS, min_size=3, max_size=3)] * 8, st.lists(CELLS, max_size=5))


@settings(max_examples=400)
@given(st.lists(ROWS, min_size=1, max_size=3), st.sampled_from(",;\t"), st.sampled_from(["", "\n"]))
def test_a_long_text_has_the_cells_and_lines_that_csv_gives(rows, separator, end):
    lines = [["id", "month", "kwh"], *[["a", "b", "1"]] * 5, *rows]
    text = f"sep={separator}\n" + "\n".join(map(separator.join, lines)) + end
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    expected = {}
    line = 1
    for row in reader:
        cells = [cell.strip() for cell in [*row, "", "", ""][: max(len(row), 3)]]
        if line > 2 and any(cells):
            expected[line] = cells if any(cells[3:]) else cells[:3]
        line = reader.line_num + 1
    body = read_body(read_delimited(text, most_rows=3), 0)
    rows_by_line = {line: body.row(n) for n, line in enumerate(body.lines.tolist())}
    assert {line: row for line, row in rows_by_line.items() if any(row)} == expected


@pytest.mark.parametrize("total", ['Total,,"1,234.5",', 'Total,,"1,234.5"'], ids=["even", "ragged"])
def test_a_long_file_keeps_its_notes_faults_and_lines(tmp_path, total):
    head = "Contract,Month,kWh,Remarks"
    rows = [f'C{n},2025-01,"{n},5",' for n in range(150)]
    lines = ["Readings for January", "", head, *rows, head, ",,,", "X,2025-01,1,200", total]
    path = tmp_path / "readings.csv"
    path.write_text("\r\n".join(lines), newline="")
    read = read_readings(path, ReadOptions())
    assert read.lines == [*range(4, 154), 156]
    assert read.kwh.take(slice(150)) == [n + 0.5 for n in range(150)]
    assert read.faults == {150: "it has a comma that splits a cell in two. Quote it."}
    assert read.notes[-1] == "Line 157 is a note or a total, and is left out: Total 1,234.5"
