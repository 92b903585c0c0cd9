"""Presents results to people. Nothing here computes a tariff.

- Terminal and notebook: `sections` says what to show, `terminal` fits it to the width, and
  `figures` and `words` write numbers and names. `summaries` and `readiness` fold long answers.
- `feedin explain`: `explanation` builds the rows, and `first_page` and `tree` show them.
- `feedin report`: `html_report`, with `charts` and `templates/report.html`.
- `feedin caveats`, and the notes under every answer: `caveats` and `caveat_lists`.
- Files to hand over: `workbook` (Excel) and `paper` (Word).
"""
