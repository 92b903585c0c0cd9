"""Invented series from 2017 to 2023, simple enough that results can be worked out by hand.

Every index steps once, in January 2023, which is the first input month of 2023Q3.
"""

MONTHS = [f"{year}-{month:02d}-01" for year in range(2017, 2024) for month in range(1, 13)]


def stepped(before, after):
    return {month: before if month < "2023" else after for month in MONTHS}


SERIES = {
    "awpr": stepped(12, 12),
    "awdr": stepped(7, 7),
    "awfdr": stepped(9, 9),
    "tbill_12m": stepped(13, 13),
    "usd_lkr": stepped(200, 220),
    "us_ppi": stepped(200, 210),
    "diesel": stepped(100, 130),
    # The one index that must also follow the catalogue's ranges for the 2022 crisis.
    "ccpi_2013": {
        **{month: 150 for month in MONTHS if month < "2022-04"},
        "2022-04-01": 170,
        "2022-05-01": 190,
        "2022-06-01": 200,
        **{month: 220 for month in MONTHS if "2022-07" < month < "2023"},
        "2023-01-01": 242,
    },
    "ccpi_2021": {month: 190 for month in MONTHS if month > "2023"},
}


def write_all(folder):
    folder.mkdir()
    for name, values in SERIES.items():
        rows = "".join(f"{month},{value}\n" for month, value in values.items())
        (folder / f"{name}.csv").write_text(f"date,value\n{rows}")
    return folder
