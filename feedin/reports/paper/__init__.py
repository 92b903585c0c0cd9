"""`feedin paper`: the decision paper, in Word.

Start at `contents`, which lists its sections. They are worded in `rate_sections` and
`evidence_sections`. `document` writes the Word file, and `pictures` draws its charts.
"""
