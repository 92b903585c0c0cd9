"""One month's rates for a large register of agreements."""

import random
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import feedin, report
from benchmarks.refresh import series_folder

KINDS = [
    ("ncre-2011", "dendro", "", "tiered", date(2010, 1, 1), 5400),
    ("ncre-2011", "mini_hydro", "", "flat", date(2010, 1, 1), 5400),
    ("ncre-2011", "wind", "", "tiered", date(2010, 1, 1), 5400),
    ("rooftop", "", "0-20", "", date(2019, 1, 1), 2500),
    ("rooftop", "", "500+", "", date(2019, 1, 1), 2500),
    ("plant-2026", "wind", "", "", date(2026, 1, 1), 90),
    ("bess-2026", "ground_solar", "250+", "", date(2026, 1, 1), 90),
]


def run(scratch: Path) -> None:
    home = ("--home", scratch / "workspace")
    feedin(*home, "ingest", series_folder(scratch))
    measures = []
    for count in (100_000, 1_000_000):
        path = _register(scratch / "register.txt", count)
        measures.append(feedin(*home, "contracts", path, "--month", "2026-06", "--format", "csv"))
    report("100,000 contracts", measures[0], 10, 1024)
    report("1,000,000 contracts", measures[1], 11 * measures[0].seconds)


def _register(path: Path, count: int) -> Path:
    draw = random.Random(1)
    with path.open("w") as file:
        file.write("id,method,technology,band,option,signed_on,commissioned_on\n")
        for number in range(count):
            *names, first, days = draw.choice(KINDS)
            signed = first + timedelta(draw.randrange(days))
            commissioned = signed + timedelta(draw.randrange(min(days, 700)))
            file.write(f"C{number},{','.join(names)},{signed},{commissioned}\n")
    return path
