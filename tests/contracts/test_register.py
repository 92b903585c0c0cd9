"""Reading a register, as a spreadsheet or a person leaves it."""

from datetime import date
from decimal import Decimal

import pytest

from feedin.contracts.register import read_register
from feedin.errors import FeedinError
from feedin.store.ledger import ReadOptions

HEAD = "id,method,band,signed_on,commissioned_on"


@pytest.fixture
def read(tmp_path):
    def read_lines(*lines):
        path = tmp_path / "register.csv"
        path.write_text("\n".join(lines))
        return read_register(path, ReadOptions())

    return read_lines


def test_headings_and_cells_are_read_however_they_are_spelt(read):
    register = read(
        "Contract No,Method,Size (kW),Date signed,COD,Signed rate (LKR/kWh),Availability,Owner",
        "'007,NCRE 2011,5,2021-05-01,,22.5,90%,Perera",
    )
    (agreement,) = register.agreements
    assert (agreement.id, agreement.choice.method, agreement.kw) == ("007", "ncre-2011", 5)
    assert (agreement.signed_on, agreement.commissioned_on) == (date(2021, 5, 1), None)
    assert agreement.signed_figures == (("rate", Decimal("22.5")),)
    assert agreement.availability == Decimal("0.9")
    assert register.notes == ["The column 'Owner' is not used."]


@pytest.mark.parametrize("name", ["ccpi", "om", "non_escalable", "battery", "rate_from_year_8"])
def test_any_signed_figure_is_read_by_its_name(read, name):
    register = read(f"{HEAD},signed_{name}", "A,rooftop,0-20,2021-01-01,2021-01-01,12.5")
    (agreement,) = register.agreements
    assert agreement.signed_figures == ((name, Decimal("12.5")),)


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("A,rooftop,0-20,2021-01-01,2020-01-01", "commissioned before"),
        (",rooftop,0-20,2021-01-01,2021-01-01", "it has no id"),
        ("A,rooftop,0-20,2021-01-01,soon", "the commissioning date 'soon' is not a full date"),
    ],
)
def test_a_bad_row_is_named_by_its_line(read, row, says):
    (problem,) = read(HEAD, row).problems
    assert says in str(problem)
    assert "line 2" in str(problem)


def test_dates_that_can_be_read_two_ways_are_refused(read):
    with pytest.raises(FeedinError) as error:
        read(HEAD, "A,rooftop,0-20,01/02/2021,03/04/2021")
    assert "--date-order dmy" in str(error.value)
    assert "line 2" in str(error.value)


def test_a_register_as_a_spreadsheet_saves_it(cli, tmp_path):
    path = tmp_path / "r.csv"
    path.write_text(
        "Agreements 2024\r\n\r\nID;Method;Band;Signed;COD;Signed rate (LKR/kWh)\r\n"
        "=A1;ROOFTOP;500+;25.05.2021;01.09.2021;22,5\r\n",
        "utf-16",
    )
    result = cli.ok("contracts", path, "--month", "2022-01", "--format", "csv")
    assert result.out.splitlines()[1].startswith("'=A1,2022-01,in force,1,all,22.50")


@pytest.mark.parametrize(
    "cells", ["2021-09-01,###", "###,22", "2021-09-01,2200", "2021-09-01,22%", "2021-09-01,22,50"]
)
def test_a_doubtful_cell_never_falls_back_on_the_computed_rate(steady, tmp_path, cells):
    path = tmp_path / "r.csv"
    path.write_text(
        "id,signed by,method,band,signed_on,commissioned_on,signed_rate,notes\n"
        "A,GM,rooftop,0-20,2021-05-01,2021-09-01,22\n"
        f"B,GM,rooftop,0-20,2021-05-01,{cells}"
    )
    assert "line 3" in steady.fails("contracts", path)
