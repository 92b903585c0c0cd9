"""Ranges and changes in place of single numbers. Three commands live here.

- `what-if` prices a period before and after a change: start at `what_if.py`. `scenarios.py` reads
  what the user asks to change.
- `sweep` runs one method on many draws: start at `draws.py`. `specification.py` reads what varies,
  `tally.py` sums up the results, and `sensitivity.py` ranks the inputs.
- `outlook` gives the range of the coming quarters' tariff: start at `outlook.py`. `paths.py` draws
  the indices' possible futures.
"""
