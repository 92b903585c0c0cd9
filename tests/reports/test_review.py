"""A review, on series whose tariffs can be worked out by hand."""

import docx
import openpyxl
import pypdf
import pytest

from tests.contracts.test_real_contracts import written
from tests.programs import converted


def tariff(cli, *options, period="2023Q3"):
    return cli.json("what-if", period, *options)


def state_of(cli):
    return {p: p.read_bytes() for p in cli.home.rglob("*") if p.is_file()}


def test_a_parameter_and_its_cause(own):
    before = state_of(own)
    rows = tariff(own, "--set", "plant_factor=17%", "--set", "500+.base_capital_per_kw=+10%")
    assert state_of(own) == before
    for row in rows:
        # The tariff is proportional to the cost, and inversely so to the plant factor.
        scale = 16 / 17 * (1.1 if row["band"] == "500+" else 1)
        assert row["new_rate"] == pytest.approx(row["rate"] * scale, abs=0.011)
        causes = [value for name, value in row.items() if name.startswith("due_to_")]
        assert sum(causes) == pytest.approx(row["change"])
        assert (row["due_to_base_capital_per_kw"] > 0) == (row["band"] == "500+")


@pytest.mark.parametrize(("period", "dollar", "ppi"), [("2023Q3", 1.1, 1.05), ("2023Q1", 1, 1)])
def test_a_series_moves_the_periods_months_and_not_its_base(steady, period, dollar, ppi):
    def escalation(*options):
        rows = tariff(steady, *options, "--explain", "0-20", period=period)
        return next(row["value"] for row in rows if row["name"] == "escalation")

    assert escalation("--series", "usd_lkr=+10%") - escalation() == pytest.approx(
        0.08 * dollar * ppi
    )


def test_scenarios_stand_side_by_side(steady):
    rows = tariff(steady, "--scenario", "dear: awpr=+3", "--scenario", "same: rooftop.awpr=15%")
    dear, same = ([r["new_rate"] for r in rows if r["scenario"] == n] for n in ("dear", "same"))
    assert dear == same != [row["rate"] for row in rows[:4]]


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (["--set", "plant_factr=0.2"], "Did you mean 'plant_factor'"),
        (["--set", "plant_factor=17"], "write 0.17"),
        (["--set", "plant_factor=+1%"], "could mean two things"),
        (["--set", "0-30.plant_factor=0.2"], "Unknown method, technology or band '0-30'"),
        (["--series", "awpr=0.12"], "unclear"),
        (["--series", "usd_lkr=-100%"], "must stay above 0"),
    ],
)
def test_an_unclear_change_is_refused(steady, options, says):
    assert says in steady.fails("what-if", "2023Q3", *options)


def test_a_name_reaches_every_method_unless_it_is_narrowed(demo):
    def moved(*options):
        return {
            (r["method"], r["technology"])
            for r in tariff(demo, *options, period="2026")
            if r["change"]
        }

    assert {method for method, _ in moved("--set", "tax_rate=0.1")} == {
        "plant-2026",
        "prosumer-2026",
        "bess-2026",
    }
    assert moved("--set", "tax_rate=0.1", "--technology", "wind") == {("plant-2026", "wind")}
    assert moved("--set", "prosumer-2026.tax_rate=0.1") == {("prosumer-2026", "rooftop_solar")}


def test_the_yearly_bill(own):
    register = (
        "id,method,band,signed,cod,signed_rate",
        "A,rooftop,0-20,2023-01-05,2023-02-01,",
        "B,,,2020-01-05,2020-02-01,22",
    )
    readings = ("id,month,kwh", "A,2023-03,400", "A,2023-04,600", "B,2023-04,900")
    files = [
        "--register",
        written(own, "r.csv", *register),
        "--readings",
        written(own, "m.csv", *readings),
    ]
    row = tariff(own, "--set", "plant_factor=0.2", *files)[0]
    assert row["bill_change"] == pytest.approx(6000 * row["change"])
    assert row["yearly_bill"] == pytest.approx(6000 * row["rate"] + 10_800 * 22)


def edited(path, name, **cells):
    book = openpyxl.load_workbook(path)
    rows = list(book.active.iter_rows())
    row = next(row for row in rows if (row[0].value, row[3].value) == ("rooftop", name))
    for heading, cell in zip(rows[2], row, strict=True):
        cell.value = cells.get(heading.value.lower(), cell.value)
    book.save(path)
    return row[4].coordinate


def test_the_parameter_sheet(own, tmp_path):
    own.override("rooftop", "plant_factor = 0.15")
    sheet, explain = own.home / "data" / "review.xlsx", ("explain", "2023Q3", "--band", "0-20")
    before, tried = own.json(*explain), tariff(own, "--set", "plant_factor=0.17")
    own.ok("parameters", "--out", sheet)
    edited(sheet, "plant_factor")
    assert own.json(*explain) == before
    cell = edited(sheet, "plant_factor", value=0.17)
    assert [r["rate"] for r in tariff(own)] == [r["new_rate"] for r in tried]
    (cited,) = {r["source"] for r in own.json(*explain) if r["name"] == "plant_factor"} - {None}
    assert cited == f"Changed in Parameters!{cell} from 0.15"
    own.ok("publish", "2023Q3", "--accept-estimates")
    outside = sheet.rename(tmp_path / "review.xlsx")
    own.ok("verify")
    assert [r["new_rate"] for r in tariff(own, "--params", outside)] == [
        r["new_rate"] for r in tried
    ]
    edited(outside, "plant_factor", value=17)
    assert f"Parameters!{cell}: plant_factor = 17 is out of range" in own.fails(
        "what-if", "2023Q3", "--params", outside
    )


def test_no_file_in_data_is_passed_over_in_silence(own):
    own.configure("data/notes.txt", "plant_factor = 0.2")
    openpyxl.Workbook().save(own.home / "data" / "budget.xlsx")
    assert "not used: data/budget.xlsx, data/notes.txt" in own.ok("status").err


def test_whether_the_inputs_are_in(own):
    own.ok("ingest", "usd_lkr", written(own, "u.csv", "date,usd", "2024-01,221", "2024-02,222 (p)"))
    rows = own.json("status", "--for", "2024Q3")
    states = {(r["series"], r["month"]): r["state"] for r in rows if r["kind"] == "series"}
    assert [states["usd_lkr", f"2024-0{n}"] for n in (1, 2, 3)] == [
        "here",
        "provisional",
        "missing",
    ]
    assert (states["usd_lkr", "2022-07"], states["cida_steel", "2022-07"]) == ("here", "stood in")
    assert {r["due"] for r in rows if (r["series"], r["month"]) == ("us_ppi", "2024-03")} == {
        "2024-04-16"
    }
    ranked = [
        (r["name"], r["effect"] or 0)
        for r in own.json("status", "--for", "2023Q3")
        if r["kind"] == "parameter"
    ]
    rate = tariff(own)[0]["rate"]
    assert dict(ranked)["base_capital_per_kw"] == pytest.approx(rate / 10, abs=0.001)
    assert [effect for _, effect in ranked] == sorted(
        (effect for _, effect in ranked), reverse=True
    )


def pages(path):
    return [
        " ".join(p.extract_text().split()) for p in pypdf.PdfReader(converted(path, "pdf")).pages
    ]


@pytest.mark.slow
def test_the_paper_is_a_draft_until_it_is_published(own, tmp_path):
    template = docx.Document()
    template.sections[0].different_first_page_header_footer = True
    for text in ("Our letterhead", "{{paper}}", "Our closing words"):
        template.add_paragraph(text)
    (own.home / "templates").mkdir()
    template.save(own.home / "templates" / "paper.docx")
    own.ok("publish", "2023Q2", "--accept-estimates")
    own.ok("paper", "2023Q3", "--out", tmp_path / "a.docx")
    draft = pages(tmp_path / "a.docx")
    assert len(draft) > 1
    assert all("Draft" in page for page in draft)
    assert ("Our letterhead" in draft[0], "Our closing words" in draft[-1]) == (True, True)
    for said in (
        f"{tariff(own)[0]['rate']:.2f}",
        "since 2023Q2-r1",
        "Exchange rate",
        "plant factor",
    ):
        assert said in " ".join(draft)
    assert len(docx.Document(tmp_path / "a.docx").inline_shapes) == 2
    own.ok("publish", "2023Q3", "--accept-estimates")
    own.ok("paper", "2023Q3", "--out", tmp_path / "b.docx")
    mark = own.value("SELECT DISTINCT fingerprint FROM publications WHERE period = '2023Q3'")
    assert all(mark in page and "Draft" not in page for page in pages(tmp_path / "b.docx"))


def test_a_redated_cost_is_its_own_cause(own):
    block = (
        'from = 2023-07-01\nstatus = "assumed"\nsource = "x"\nband."0-20".base_capital_per_kw = 2e5'
    )
    file = written(own, "new.toml", 'method = "rooftop"', "[[parameters]]", block)
    row = tariff(own, "--params", file)[0]
    assert row["due_to_base_capital_per_kw"] == pytest.approx(row["change"], abs=0.011)
