"""The engine that every tariff method runs on. It knows no particular method.

Start with `method.py` (a calculation and its declared inputs), `worksheet.py` (the named lines that
a run records) and `case.py` (a run whose inputs know their sources). `tracing.py` records a run's
arithmetic, which `programs.py` stores in publications and `compiling/` turns into machine code.

The frozen formulas in `feedin.legacy.format_1` import from here, so no name that they use may go.
"""
