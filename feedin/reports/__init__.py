"""Presents results to people. Nothing here computes a tariff.

- Terminal and notebook: `display` says what to show, `terminal` fits it to the width, and
  `number_text` and `plain_names` write numbers and names. `summaries` and `readiness` fold
  long answers.
- `feedin explain`: `explanation` builds the rows, and `first_page` and `tree` show them.
- `feedin report`: `html_report`, with `charts` and `templates/report.html`.
- `feedin caveats`, and the notes under every answer: `caveats` and `caveat_lists`.
- Files to hand over: `workbook` (Excel) and `paper` (Word).
"""
