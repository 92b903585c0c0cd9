"""Long files, and files past the limits."""

import zipfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import feedin, report


def run(scratch: Path) -> None:
    days = [str(date(2003, 1, 1) + timedelta(n)) for n in range(5000)]
    path = scratch / "long.csv"
    for rows in (100_000, 1_000_000):
        with path.open("w") as file:
            file.write("date,country,value\n")
            for n in range(rows):
                file.write(f"{days[n % 5000]},c{n // 5000},{100 + n % 9973 / 1000}\n")
        home = scratch / f"workspace-{rows}"
        measure = feedin("--home", home, "ingest", "usd_lkr", path, "--where", "country=c7")
        report(f"ingest one series from {rows:,} rows", measure)

    def refusal(what: str) -> None:
        measure = feedin("--home", scratch / "none", "ingest", "awpr", path, succeeds=False)
        report(f"refuse {what}", measure, megabytes=500)

    path.write_bytes(b"1,2,3,4,5\n" * 10_000_000)
    refusal("50 million cells")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 500 * 2**20)
    refusal("a workbook that unpacks to 500 MB")
