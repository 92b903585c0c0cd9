"""Excel workbooks. Their formulas are the recorded calculation itself, so the two cannot drift.

- `annex`: a period's tariffs (`feedin export`). Start here.
- `calculation`: one calculation (`feedin calc --out`).
- `parameters`: the sheet to edit and hand back (`feedin parameters --out`).
- `statements`: payments (`feedin payments --out`).

The first two are built from `input_sheets`, `case_layout` and `cell_formulas`. All write through
`sheet_writer`.
"""
