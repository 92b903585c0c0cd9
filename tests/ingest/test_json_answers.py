"""Publishers' answers in JSON."""

import json

import pytest

from feedin.errors import EmptyAnswerError, FeedinError
from tests.ingest.test_reader import read, reading

CPC_ROUTE = {"where": ("kind=fuel",), "date_column": "sortKey", "pick": "values[2]"}


def prices(*revisions):
    """Shaped as Ceylon Petroleum's answer. Each revision is (day, time, diesel's price)."""
    records = [
        {
            "kind": kind,
            "dateLabel": f"{day[6:]}.{day[4:6]}.{day[:4]}{time}",
            "values": ["400", "350", price if kind == "fuel" else "70 (Bulk)"],
            "year": day[:4],
            "sortKey": int(day),
            "_id": f"{kind}-{n}",
            "createdAt": "2024-03-01T07:00:00.000Z",
        }
        for kind in ("bitumen", "fuel")
        for n, (day, time, price) in enumerate(revisions)
    ]
    return json.dumps({"success": True, "data": records})


def bls(rows, code="WPU00000000", status="REQUEST_SUCCEEDED", message=()):
    notes = [{"code": "P", "text": "Preliminary"}]
    data = [{"year": y, "period": p, "value": v, "footnotes": notes} for y, p, v in rows]
    results = {"series": [{"seriesID": code, "data": data}]}
    return json.dumps({"status": status, "responseTime": 9, "message": message, "Results": results})


@pytest.mark.parametrize("options", [{}, CPC_ROUTE])
def test_a_price_repeated_on_one_day_counts_once(options):
    answer = prices(
        ("20240301", "", "300"), ("20240301", " (9.00 PM)", "300"), ("20240201", "", "290")
    )
    points = reading(answer, "diesel", **options).points
    assert [(str(p.period), p.value) for p in points] == [("2024-03-01", 300), ("2024-02-01", 290)]


@pytest.mark.parametrize(
    ("upper", "lower", "values"),
    [
        (" (9.00 PM)", "", [310]),
        (" (6.00 AM)", " (9.00 PM)", [300]),
        # Newest first, the row with no time is the later; by the clock, it is the earlier.
        ("", " (9.00 PM)", [310, 300]),
        ("", "", [310, 300]),
    ],
)
def test_of_two_prices_in_a_day_the_later_holds_if_the_file_shows_which(upper, lower, values):
    answer = prices(("20240301", upper, "310"), ("20240301", lower, "300"), ("20240201", "", "290"))
    assert [point.value for point in reading(answer, "diesel").points] == [*values, 290]


def test_bls_months_without_the_annual_average_or_the_missing():
    rows = [("2023", "M13", "255"), ("2023", "M12", "250.5"), ("2023", "M11", "-")]
    answer = bls([("2024", "M01", "251"), *rows])
    assert read(answer, "us_ppi") == {"2024-01-01": 251, "2023-12-01": 250.5}
    assert read(bls(rows), "us_ppi") == {"2023-12-01": 250.5}


@pytest.mark.parametrize(
    ("answer", "says"),
    [
        (bls([], status="REQUEST_NOT_PROCESSED", message=["Daily limit"]), "Daily limit"),
        ('{"success": false, "message": "Forbidden", "data": []}', "Forbidden"),
        ('{"status": 404, "message": "not found"}', "no list of records.*not found"),
    ],
)
def test_an_error_is_quoted_and_is_no_empty_answer(answer, says):
    with pytest.raises(FeedinError, match=says) as raised:
        read(answer, "us_ppi")
    assert not isinstance(raised.value, EmptyAnswerError)


@pytest.mark.parametrize("answer", [bls([]), "[]", '{"count": 0, "observations": []}'])
def test_an_empty_list(answer):
    with pytest.raises(EmptyAnswerError):
        read(answer, "us_ppi")


def test_records_in_any_envelope():
    rows = [{"month": "2024-01", "rate": {"value": 11.5}, "tags": []}]
    answer = {"links": [{"rel": "self"}], "errors": [], "result": {"page": 1, "items": rows}}
    assert read(json.dumps(answer)) == {"2024-01-01": 11.5}


@pytest.mark.parametrize("days", [["2024-03-01"], ["2024-03-14"], ["2024-04-10", "2024-04-16"]])
def test_frankfurter_is_daily_however_few_its_days(days):
    rates = {"INR": 83, "LKR": 305.5, "USD": 1}
    rows = [
        {"date": d, "base": "USD", "quote": q, "rate": r} for d in days for q, r in rates.items()
    ]
    lines = [",".join(map(str, row.values())) for row in rows]
    for answer in (json.dumps(rows), "\n".join(["date,base,quote,rate", *lines])):
        assert reading(answer, "usd_lkr").frequency == "daily"
        assert read(answer, "usd_lkr") == dict.fromkeys(days, 305.5)
