"""Finds the dated columns in a grid, whatever its shape, and picks the one that holds a series.

This is the second stage of reading, between `feedin.grids` and `feedin.ingest.figures`.
`feedin.ingest.reader` runs them all. These three tables give the same two figures of AWPR:

    a list, dates down        a list, dates across         a matrix
    Month    AWDR  AWPR       Item  2023-11  2023-12       AWPR
    2023-11  8     13.5       AWDR  8        8             Year  Nov   Dec
    2023-12  8     12.25      AWPR  13.5     12.25         2023  13.5  12.25

1. `signatures` looks for a publisher's own codes, such as base=USD and quote=LKR, and keeps the
   rows that they mark as the series. Most files have none.
2. `detection` tries each shape and keeps the one that reads the most dates. Every shape gives a
   `column.DatedColumn` for each run of figures: here AWDR and AWPR. `matrices` reads a matrix.
   `lists` reads a list: `date_columns` and `row_dates` date its rows, `blocks` parts them from its
   headings, and `block_reader` and `undated_rows` account for each one.
3. `choice` picks the column whose heading names the series: AWPR. `naming` matches the name.
   `wording` and `other_series` object to a heading that says more, such as "Change in AWPR".
4. `long_tables` keeps only the series' rows, if another column says which series each row is of.

The result is a `dated_cell.DatedCell` for each figure, still as the file wrote it: "2023-11" with
"13.5", and "2023-12" with "12.25". No row with a number is dropped in silence. It is either logged
with a reason in a `read_log.ReadLog`, or passed on as unreadable, so validation stops the file.
"""
