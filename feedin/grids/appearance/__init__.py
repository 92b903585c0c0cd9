"""Finds what a person sees in a workbook and Calamine, which reads its values, does not give.

Calamine hides number formats, blanks errors, flattens superscripts, and lays out a sheet's whole
rectangle in memory. So `xlsx`, `xls` and `ods` each scan their format first: they return a
`sheet.SheetAppearance` for each sheet, and refuse a workbook with too many cells.
"""
