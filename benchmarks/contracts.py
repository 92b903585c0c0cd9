"""A year's rates and payments for a large register of agreements."""

import random
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import feedin, report
from benchmarks.refresh import series_folder

# Method, technology, option and the largest size; the first signing day, and how many follow.
KINDS = [
    *[("", "rooftop_solar", "", 40, date(2016, 9, 6), 3000)] * 6,
    ("rooftop", "", "", 600, date(2023, 6, 26), 365),
    ("ncre-2011", "dendro", "tiered", 9000, date(2010, 1, 1), 4500),
    ("ncre-2011", "wind", "tiered", 9000, date(2010, 1, 1), 4500),
    ("", "ground_solar", "", 9000, date(2024, 7, 1), 150),
]
MONTHS = [f"2025-{month:02d}" for month in range(1, 13)]


def run(scratch: Path) -> None:
    home = ("--home", scratch / "workspace")
    feedin(*home, "ingest", series_folder(scratch))
    for count in (50_000, 100_000):
        register, readings = _files(scratch, count)
        year = ("--from", MONTHS[0], "--to", MONTHS[-1], "--format", "csv")
        report(
            f"{count:,} contracts, 12 months", feedin(*home, "contracts", register, *year), 10, 1024
        )
        paying = feedin(*home, "payments", register, readings, "--format", "csv")
        report(f"payments for {count * 12:,} readings", paying, 10, 1024)


def _files(scratch: Path, count: int) -> tuple[Path, Path]:
    draw, paths = random.Random(1), (scratch / "register.txt", scratch / "readings.txt")
    with paths[0].open("w") as register, paths[1].open("w") as readings:
        register.write("id,method,technology,option,kw,signed_on,commissioned_on\n")
        readings.write("id,month,kwh\n")
        for number in range(count):
            *names, most, first, days = draw.choice(KINDS)
            signed, kw = first + timedelta(draw.randrange(days)), draw.randint(2, most)
            commissioned = min(signed + timedelta(draw.randrange(400)), date(2025, 1, 1))
            register.write(f"C{number},{','.join(names)},{kw},{signed},{commissioned}\n")
            readings.writelines(f"C{number},{m},{draw.randrange(kw * 150)}\n" for m in MONTHS)
    return paths
