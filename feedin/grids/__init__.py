"""Turns a file of any supported format into grids of cells, and cells into dates and numbers.

This is the first stage of reading. It knows nothing of series: `feedin.ingest.shapes` goes on from
here. Take a file of three lines:

    Month;AWPR
    Nov-23;13,5 %
    Dec-23;12,25(a)

1. `formats.read_grids` recognises the format and returns a `Grid` for each sheet or table. Here it
   has the rows ["Month", "AWPR"], ["Nov-23", "13,5 %"] and ["Dec-23", "12,25(a)"]. Each format has
   a module: `delimited`, `workbooks` (with `appearance`), `json_records` and `documents`.
2. `dates`, `numbers` and `long_periods` say what one cell could mean. "01/02/24" has three possible
   dates, and "1,234" two possible values.
3. `date_orders.read_dates` and `numbers.read_numbers` settle one meaning for a whole column: here
   November and December 2023, and 13.5 and 12.25. If the column does not settle it, they raise an
   error that names the option to add. They never guess.

An error's text is written to follow the file's name: "rates.csv: it is empty, or holds no table."
"""
