"""A workbook whose formulas are the recorded calculation itself."""
