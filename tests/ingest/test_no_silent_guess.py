"""Each kind of file that could be misread gives the right values, or stops."""

import io
import json
from datetime import date

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from feedin.errors import FeedinError
from feedin.periods import add_months, month_end
from tests import documents
from tests.ingest.test_reader import THREE, read, reading
from tests.programs import converted


def book(rows, change=lambda _: None, **other_sheets):
    """Return an xlsx workbook of these rows, after `change` has had its first sheet."""
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    for name, more in other_sheets.items():
        sheet = workbook.create_sheet(name)
        for row in more:
            sheet.append(row)
    change(workbook.active)
    sink = io.BytesIO()
    workbook.save(sink)
    return sink.getvalue()


def raised(text, mark):
    return CellRichText(text, TextBlock(InlineFont(vertAlign="superscript"), mark))


def stopped_at(content, series="awpr", **options):
    """Return the addresses of the cells that could not be read."""
    return [point.address for point in reading(content, series, **options).points if point.address]


@pytest.mark.parametrize(
    "text",
    [
        "Month,AWPR\n23/11/01,13.5\n23/12/01,12.25\n24/01/01,11.75",
        "Base period,Year,Month,AWPR\nJan 1990,2023,Nov,13.5\nJan 1990,2023,Dec,12.25\n"
        "Jan 1990,2024,Jan,11.75",
        "Year,Month,AWPR,Released\n2023,Nov,13.5,2023-12-15\n2023,Dec,12.25,2024-01-15\n"
        "2024,Jan,11.75,2024-02-15",
        "Month,AWPR,\n2023-11-30,13.5\n2023-12-31,12.25\n2024-01-31,11.75\n"
        "2024-02-29,12.5,Annual average",
        "Month,AWPR\nNov 2023,13.5\nDec 2023,12.25\nJan 2024,11.75\n2011/12,9",
        "Year,Month,AWPR\n2023/24,Nov,13.5\n,Dec,12.25\n,Jan,11.75",
        "AWPR in 2023-24\nMonth,Rate\nJan,11.75\nDec,12.25\nNov,13.5",
        "AWPR\nMonth,2022/23,2023/24\nNov,,13.5\nDec,,12.25\nJan,,11.75",
        "Rates for 2023\nMonth,AWPR\nNov,13.5\nDec,12.25\nRates for 2024\nMonth,AWPR\nJan,11.75",
        "Year,Month,AWPR\n2023,Nov,13.5\n-do-,Dec,12.25\n2024,Jan,11.75",
        "ஆண்டு,மாதம்,AWPR\n2023,நவம்பர்,13.5\n2023,டிசம்பர்,12.25\n2024,ஜனவரி,11.75",
        "AWPR\nවර්ෂය,ජනවාරි,නොවැම්බර්,දෙසැම්බර්\n2023,,13.5,12.25\n2024,11.75,,",
        "Month,AWPR\n2023 නොවැම්බර් / November,13.5\n2023 (c) Dec,12.25 be\nJan* 2024,11.75 prov.",
        "Month,AWPR + 1%,AWPR,AWPR less 50 bp\n2023-11,1,13.5,1\n"
        "2023-12,1,12.25,1\n2024-01,1,11.75,1",
        "AWPR\nMonth,Rate\n2023-11,13.5\n2023-12,12.25\n2024-01,11.75\nBank rate\n2024-02,15",
        "Month,Item,Rate\n2023-11,AWPR,13.5\n,Call,9\n2023-12,AWPR,12.25\n,Call,9\n"
        "2024-01,AWPR,11.75",
        "Period,AWPR\n"
        + "".join(f"{y},9\n" for y in range(1900, 2024))
        + "".join(f"{y} Q{q},9\n" for y in range(1900, 2024) for q in (1, 2, 3, 4))
        + "2023 NOV,13.5\n2023 DEC,12.25\n2024 JAN,11.75",
    ],
    ids=lambda text: text[:40],
)
def test_what_people_type(text):
    assert read(text) == THREE


@pytest.mark.parametrize(
    ("text", "series", "says"),
    [
        ("Date,LAD\n12.03.14,99\n15.06.18,101", "diesel", "dmy.* or .*ymd"),
        ("Period,USD\n2009-10,115\n2010-11,112", "usd_lkr", "yearly.*financial year 2009-10"),
        ("Item,2021,2022,2023\nSteel,900,1400,1500", "cida_steel", "yearly"),
        ("Year,Q1,Q2,Q3,Q4\n2023,9.1,9.2,9.3,9.4", "awpr", "quarterly"),
        ("Period,AWPR\nJan-Mar 2023,9.5\nApr-Jun 2023,9.4", "awpr", "quarterly"),
        ("date,awpr\n2021-12,9\n2022-12,9\n2023-12,9", "awpr", "yearly"),
        ("Month,AWPR\nJan,9.5\nFeb,9.4", "awpr", "no year. Add --year"),
        ("Report of 2025\nMonth,AWPR\nJan,9.5\nFeb,9.4", "awpr", "no year"),
        ("2023 and 2024\nMonth,AWPR\nJan,9.5\nFeb,9.4", "awpr", "2023 or 2024. Add --year"),
        ("Year,Jan,Feb\n2017/18,9.5,9.4", "awpr", "in 2017 or 2018"),
        (",,Month,AWPR\n1990,2023,Jan,9.5\n1990,2023,Feb,9.4", "awpr", "--date-column"),
        ("Month,AWPR\n2018-01-01,9\n2018-01-02,9\n2019-01-01,9", "awpr", "--dates swapped"),
        ("Month,Steel doors\n2024-01,900", "cida_steel", "also says 'doors'.*--pick"),
        ("Galvanised steel pipes\nMonth,Index\n2024-01,900", "cida_steel", "galvanised"),
        ("Month,Item,Index\n2024-01,Steel nails,900\n2024-01,Sand,70", "cida_steel", "--where"),
        ("Cement price index\nMonth,Index\n2024-01,900", "cida_steel", "also says 'cement'"),
        ("Bulletin of February 2025\nMonth,AWPR\nNov,9.5\nDec,9.4", "awpr", "--year"),
        (
            "Received,Month,AWPR\n15.02.2024,Jan,9\n14.03.2024,Feb,9\n16.04.2024,Mar,9",
            "awpr",
            "--year",
        ),
        ("Month,Sand\n2024-01,900", "cida_concrete", "--pick"),
        ("Month,Labour force\n2024-01,900", "cida_labour", "--pick"),
        ("Month,AWPR - 1.5\n2024-01,9", "awpr", "--pick"),
        ("Month,Change in AWPR\n2024-01,9", "awpr", "--pick"),
        ("Month,5-year yield\n2024-01,9", "tbond", "--pick"),
        ("Yields in Japan\nMonth,2-year,10-year\n2024-01,4,5", "tbond", "another country"),
        ("Month,Indian producer prices\n2024-01,250", "us_ppi", "--pick"),
        ("Month,Core CCPI\n2024-01,190", "ccpi_2021", "--pick"),
    ],
)
def test_a_doubt_is_refused_with_its_cause(text, series, says):
    with pytest.raises(FeedinError, match=f"(?s){says}"):
        read(text, series)


@pytest.mark.parametrize(
    ("heading", "series"),
    [
        ("Average Weighted Prime Lending Rate (%)", "awpr"),
        ("364-day T-bill yield", "tbill_12m"),
        ("Sri Lanka 10-year government bond", "tbond"),
        ("U.S. Producer Price Index (1982=100)", "us_ppi"),
        ("Lanka Auto Diesel (Rs/l)", "diesel"),
        ("Reinforcing steel bars (a)", "cida_steel"),
        ("CCPI (2021 = 100)", "ccpi_2021"),
        ("Exchange rate (Rs. per US$)", "usd_lkr"),
    ],
)
def test_a_full_name_is_clear(heading, series):
    assert read(f"Month,{heading}\n2024-01,20.5", series) == {"2024-01-01": 20.5}


@pytest.mark.parametrize(
    ("row", "cell"),
    [
        ("Since early September 2023,about 343", "A3"),
        ("From September,three hundred", "A3"),
        ("Raised to Rs. 343 on 1 September 2023", "A3"),
        ("2023-09-01,,343", "B3"),
        ("2023-09-01,unchanged", "B3"),
    ],
)
def test_a_step_is_never_dropped(row, cell):
    text = f"Date,Auto Diesel\n2023-07-01,309\n{row}\n2023-10-01,351\nSource: CPC, 2024"
    assert stopped_at(text, "diesel") == [cell]


def test_a_first_row_in_words_is_no_heading():
    text = "Date,Auto Diesel\nEarly March 2023,some 327\n2023-07-01,309"
    assert stopped_at(text, "diesel") == ["A2"]


def test_what_is_disowned_or_carried_too_far_stops_the_file():
    assert stopped_at("Month,AWPR,Remarks\n2024-01,9,\n2024-02,19,cancelled") == ["B3"]
    assert stopped_at("Year,Month,AWPR\n2023,Dec,9\n-do-,Jan,9") == ["B3"]

    def strike(sheet):
        sheet["B3"].font = Font(strike=True)

    assert stopped_at(book([["Month", "AWPR"], ["2024-01", 9], ["2024-02", 8]], strike)) == ["B3"]


def test_rupees_and_cents():
    text = "Date,Petrol,,Auto Diesel,\n,Rs,Cts,Rs,Cts\n2005-05-06,70,00,46,5\n2005-06-05,74,0,50,-"
    assert read(text, "diesel") == {"2005-05-06": 46.05, "2005-06-05": 50}
    unheaded = book([["Date", "Auto Diesel"], [date(2005, 5, 6), 46, 50]])
    assert stopped_at(unheaded, "diesel") == ["B2"]


def test_altered_dates_are_read_as_told():
    swapped = book([["Date", "AWPR"], *([date(2018, 1, n), 9 + n] for n in (1, 2, 3))])
    with pytest.raises(FeedinError, match=r"02 January 2018 .* or 01 February 2018"):
        read(swapped)
    assert list(read(swapped, dates="swapped")) == ["2018-01-01", "2018-02-01", "2018-03-01"]
    assert list(read(swapped, dates="kept")) == ["2018-01-01", "2018-01-02", "2018-01-03"]
    mixed = book([["Date", "LAD"], [date(2022, 1, 5), 292], ["25/05/2022", 398]])
    with pytest.raises(FeedinError, match="swapped"):
        read(mixed, "diesel")

    def without_year(sheet):
        for (cell,) in sheet["A2:A3"]:
            cell.number_format = "mmm-d"

    rows = [["Month", "AWPR"], [date(2026, 12, 15), 7], [date(2026, 1, 16), 8]]
    assert read(book(rows, without_year), dates="day-is-year") == {"2015-12-01": 7, "2016-01-01": 8}
    with pytest.raises(FeedinError, match="day-is-year"):
        read(book(rows, without_year))


def test_a_sheet_for_each_year():
    sheets = {
        "2023": [["Month", "AWPR"], ["Nov", 13.5], ["Dec", 12.25]],
        "Y 2024": [["Month", "AWPR"], ["Jan", 11.75]],
    }
    assert read(documents.xlsx(sheets)) == THREE
    assert read("Month,AWPR\nJan,11.75", year=2024) == {"2024-01-01": 11.75}


def book_with_hidden_merged_and_raised_cells():
    def change(sheet):
        sheet.column_dimensions["B"].hidden = True
        sheet.row_dimensions[5].hidden = True
        sheet.parent["Draft"].sheet_state = "hidden"
        sheet.merge_cells("D2:D3")

    rows = [
        ["Month", "AWPR", "AWPR (revised)", "AWDR"],
        ["2023-11", 1, 13.5, 8],
        ["2023-12", 2, 12.25],
        ["2024-01", 3, raised("11.75", "2"), 7],
        ["2024-02", 4, 99, 7],
        ["2 Provisional"],
    ]
    return book(rows, change, Draft=[["Month", "AWPR"], ["2023-11", 5]])


def assert_read_as_it_looks(content):
    assert read(content) == THREE
    assert [point.provisional for point in reading(content).points] == [False, False, True]
    assert sum("hidden" in note for note in reading(content).notes) == 3
    assert stopped_at(content, "awdr") == ["D3"]
    assert read(content, sheet="Draft") == {"2023-11-01": 5}
    assert read(content, pick="C", hidden="read")["2024-02-01"] == 99


def test_what_is_hidden_merged_or_raised():
    assert_read_as_it_looks(book_with_hidden_merged_and_raised_cells())


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_what_is_hidden_merged_or_raised_as_libreoffice_saves_it(tmp_path, suffix):
    path = tmp_path / "a.xlsx"
    path.write_bytes(book_with_hidden_merged_and_raised_cells())
    assert_read_as_it_looks(converted(path, suffix).read_bytes())


def test_hidden_and_merged_cells_of_an_xls_workbook():
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Data")
    for row, text in enumerate(["Month", "2024-01", "2024-02", "2024-03"]):
        sheet.write(row, 0, text)
    sheet.write(0, 1, "AWPR")
    sheet.write_merge(1, 2, 1, 1, 9)
    sheet.write(3, 1, 99)
    sheet.row(3).hidden = True
    sink = io.BytesIO()
    workbook.save(sink)
    assert read(sink.getvalue()) == {"2024-01-01": 9, "2024-02-01": None}


def test_hidden_and_merged_cells_of_an_ods_workbook():
    def cell(text, attributes=""):
        opening = f'<table:table-cell office:value-type="string" {attributes}>'
        return f"{opening}<text:p>{text}</text:p></table:table-cell>"

    def row(cells, attributes=""):
        return f"<table:table-row {attributes}>{cells}</table:table-row>"

    rows = [
        row(cell("Month") + cell("AWPR")),
        row(cell("2024-01") + cell("9", 'table:number-rows-spanned="2"')),
        row(cell("2024-02") + "<table:covered-table-cell/>"),
        row(cell("2024-03") + cell("99"), 'table:visibility="collapse"'),
    ]
    content = documents.ods_of_xml(f'<table:table table:name="Data">{"".join(rows)}</table:table>')
    assert read(content) == {"2024-01-01": 9, "2024-02-01": None}


def test_years_of_hidden_history_are_read():
    def fold(sheet):
        for line in range(2, 26):
            sheet.row_dimensions[line].hidden = True

    rows = [["Month", "AWPR"], *([add_months(date(2020, 1, 1), n), 9] for n in range(26))]
    assert len(read(book(rows, fold))) == 26
    assert len(read(book(rows, fold), hidden="skip")) == 2


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("Month,AWPR\n2024-01,9 (r)\n2024-02,9.1 (P)", [False, True]),
        ("Month,AWPR\n2024-01,9*\n2024-02,9.1**\n* Revised  ** Provisional", [False, True]),
        ("Month,AWPR,Status\n2024-01,9,Final\n2024-02,9.1,Provisional", [False, True]),
        (
            "Year,Month,AWPR\n2023,Dec,9\n2024 (a),Jan,9\n,Feb,9\n(a) Provisional",
            [False, True, True],
        ),
        ("Month,AWPR (e)\n2024-01,9\n(e) Of all commercial banks", [False]),
        ("Month,AWPR\n2024-01,9\nForecast\n2024-02,9.1", [False, True]),
        ("Month,AWPR\n2024-01,9\n2024-02,9.1\nNote: February 2024 is provisional", [False, True]),
        ("Month,AWPR\n2024-01,9\n2024-02,9.1*\n* තාවකාලික", [False, True]),
        ("AWPR (provisional)\nMonth,Rate\n2024-01,9", [True]),
        ("Month,AWDR,AWPR\n2024-01,8 (p),9", [False]),
    ],
)
def test_what_is_provisional(text, marked):
    assert [point.provisional for point in reading(text).points] == marked


def test_the_known_faults(real_data):
    folder = real_data.parent / "faults" / "files"
    if not folder.is_dir():
        pytest.skip("the files are not here")
    for case in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        try:
            result = reading((folder / case["file"]).read_bytes(), case["series"])
            complaint = " ".join(point.text for point in result.points)
        except FeedinError as error:
            complaint = str(error)
        if complaint.strip():
            assert case["expect"] != "values", complaint
            assert any(word in complaint.lower() for word in case["words"]), complaint
        else:
            assert {str(p.period): p.value for p in result.points} == case["values"], case["file"]


DATE_FORMS = ["%Y-%m-%d", "%y.%m.%d", "%d.%m.%y", "%m/%d/%y", "%d/%m/%Y", "%b-%y", "%Y (a) %b"]
QUIRKS = ["ditto", "average", "hidden", "merged", "raised", "formula", "rival", "base", "flag"]


@settings(max_examples=300, derandomize=True)
@given(
    start=st.integers(0, 230),
    tenths=st.lists(st.sampled_from([5001, 5003, 7125, 9009, 14107]), min_size=2, max_size=20),
    dating=st.sampled_from([*DATE_FORMS, "apart", "title", "split", "swapped", "day is year"]),
    quirks=st.sets(st.sampled_from(QUIRKS), max_size=4),
    last_day=st.booleans(),
    newest_first=st.booleans(),
    across=st.booleans(),
)
def test_the_right_values_or_a_refusal(
    start, tenths, dating, quirks, last_day, newest_first, across
):
    series = {add_months(date(2005, 1, 1), start + n): t / 10 for n, t in enumerate(tenths)}
    if dating == "title":
        series = {day: value for day, value in series.items() if day.year == min(series).year}
    months = sorted(series, reverse=newest_first)
    has_two_date_columns = dating in ("apart", "split")

    def date_cells(month):
        if dating == "apart":
            return [month.year, f"{month:%B}"]
        if dating == "title":
            return [f"{month:%b}"]
        if dating == "split":
            first = month.year if month.month >= 4 else month.year - 1
            return [f"{first}/{(first + 1) % 100:02d}", f"{month:%b}"]
        if dating == "swapped":
            return [date(month.year, 1, month.month)]
        if dating == "day is year":
            return [date(2026, month.month, month.year % 100)]
        return [f"{month_end(month) if last_day else month:{dating}}"]

    def row_of(label, base, dates, rival, figure):
        cells = [label]
        if "base" in quirks:
            cells.append(base)
        cells += dates
        if "rival" in quirks:
            cells.append(rival)
        return [*cells, figure]

    def figure_cell(n):
        value = series[months[n]]
        if "formula" in quirks and n == 3:
            return "=1+1"
        if "ditto" in quirks and n > 0 and value == series[months[n - 1]]:
            return '"'
        if "raised" in quirks and n % 2:
            return raised(str(value), "1")
        return f"{value} ep" if "flag" in quirks and n % 3 else value

    date_headings = ["Year", "Month"] if has_two_date_columns else ["Month"]
    head = row_of(None, "Base year", date_headings, "Steel sinks", "Steel")
    body = [row_of(None, 1990, date_cells(m), 77.7, figure_cell(n)) for n, m in enumerate(months)]
    extra_rows = [quirk for quirk in ("average", "hidden") if quirk in quirks]
    for n, quirk in enumerate(extra_rows, start=1):
        label = "Average" if quirk == "average" else ""
        body.append(row_of(label, 1990, date_cells(add_months(max(series), n)), 77.7, 555.5))
    table = [*zip(head, *body, strict=True)] if across else [head, *body]

    def change(sheet):
        def cell(row, column):
            """Count from 1 in the upright table, which stands below the title."""
            return sheet.cell(column + 1, row) if across else sheet.cell(row + 1, column)

        if dating == "day is year":
            for row in range(2, len(body) + 2):
                cell(row, head.index("Month") + 1).number_format = "d-mmm"
        last = cell(len(body) + 1, 1)
        if across:
            sheet.column_dimensions[last.column_letter].hidden = "hidden" in quirks
        else:
            sheet.row_dimensions[last.row].hidden = "hidden" in quirks
        if "merged" in quirks and len(body) > 1 and body[0][-1] == body[1][-1]:
            sheet.merge_cells(f"{cell(2, len(head)).coordinate}:{cell(3, len(head)).coordinate}")

    title = f"Price indices, {min(series).year}" if dating == "title" else "Price indices"
    try:
        result = reading(book([[title], *table], change), "cida_steel")
    except FeedinError:
        return
    if not any(point.address for point in result.points):
        assert {point.period: point.value for point in result.points} == series
