"""How a table is made to fit 80 columns."""

from feedin.reports.display import DisplayTable, Preformatted, as_html, as_text

LARGE = 10**11


def lines_of(rows, **options):
    lines = as_text([DisplayTable(rows, **options)]).splitlines()
    assert max(map(len, lines)) <= 80
    return lines


def figures(count, start):
    return {f"f{n}": start + n for n in range(count)}


def test_text_is_aligned_left_and_figures_right():
    rows = [{"name": "wind", "share": 0.5}, {"name": "mini hydro", "share": 0.055}]
    assert lines_of(rows, fractions=["share"]) == [
        "name        share",
        "─────────────────",
        "wind        50.0%",
        "mini hydro   5.5%",
    ]


def test_a_value_is_written_in_the_unit_of_its_row():
    rows = [{"value": 0.16, "unit": "fraction"}, {"value": 2024.0, "unit": "year"}]
    assert lines_of(rows, in_unit=["value"])[2:] == ["16.0%", " 2024  year"]


def test_one_wide_row_is_listed_downwards():
    assert lines_of([figures(8, LARGE)])[:2] == ["f0  100000000000", "f1  100000000001"]


def test_what_every_row_shares_is_said_once():
    rows = [{"unit": "LKR/kWh", "period": "2023Q3", **figures(5, n * LARGE)} for n in (1, 2)]
    assert lines_of(rows)[-1] == "In every row: unit LKR/kWh, period 2023Q3"


def test_a_figure_that_every_row_shares_stays_in_the_table_if_it_fits():
    shared = {"rate": 15.5, "source": "a long citation " * 4, "standing": "announced"}
    heading, _, first_row, *_ = lines_of([{"id": "R-1", **shared}, {"id": "R-2", **shared}])
    assert (heading.split(), first_row.split()) == (["id", "rate"], ["R-1", "15.5"])

    too_many = figures(8, LARGE)
    heading, *_ = lines_of([{"id": "R-1", **too_many}, {"id": "R-2", **too_many}])
    assert heading.split() == ["id"]


def test_a_repeated_text_becomes_a_subheading():
    rows = [
        {"technology": technology, "band": band, **figures(5, LARGE + 10 * number)}
        for technology in ("rooftop_solar", "ground_solar")
        for number, band in enumerate(("0-20", "20-100"))
    ]
    subheadings = [line for line in lines_of(rows) if line.startswith("▸")]
    assert subheadings == ["▸ technology rooftop_solar", "▸ technology ground_solar"]


def test_a_table_of_figures_is_split_and_repeats_its_key():
    rows = [{"year": year, **figures(8, year * LARGE)} for year in (1, 2)]
    headings = [line.split() for line in lines_of(rows) if line.startswith("year")]
    assert headings == [["year", "f0", "f1", "f2", "f3", "f4"], ["year", "f5", "f6", "f7"]]


def test_a_long_table_keeps_its_first_and_last_250_rows():
    cells = [line.strip() for line in lines_of([{"n": n} for n in range(1, 601)])[2:]]
    assert (len(cells), cells[249:252]) == (501, ["250", "...", "351"])


def test_prose_is_wrapped_but_a_path_and_a_drawing_are_not():
    path = "/a-folder" * 12
    assert as_text([f"Wrote {path} today."]).splitlines() == ["Wrote", path, "today."]
    assert as_text([Preformatted("a " * 60)]) == "a " * 60


def test_a_notebook_gets_text_as_text():
    html = as_html(["<i>", DisplayTable([{"<b>": "<img>"}])])
    assert all(f"&lt;{tag}&gt;" in html and f"<{tag}>" not in html for tag in ("i", "b", "img"))
