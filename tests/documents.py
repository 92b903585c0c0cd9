"""Writes small files in each format that feedin reads."""

import csv
import io
import zipfile
from datetime import date
from html import escape

import xlsxwriter
import xlwt


def delimited(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def html(rows, table_id="data"):
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(str(c))}</td>" for c in row) + "</tr>" for row in rows
    )
    return f'<table><tr><td><table id="{table_id}">{body}</table></td></tr></table>'.encode()


def _cells(rows, per_cent):
    """Yield the row, column, value and number format of each filled cell."""
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if per_cent and isinstance(cell, float):
                yield row, column, cell / 100, "0.00%"
            elif isinstance(cell, date):
                yield row, column, cell, "yyyy-mm-dd"
            elif cell != "":
                yield row, column, cell, "General"


def xlsx(sheets, per_cent=False, far_cell=None):
    """Return a workbook of rows by sheet name. `far_cell` is a row and column to put a 1 in."""
    sink = io.BytesIO()
    with xlsxwriter.Workbook(sink, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, column, value, number_format in _cells(rows, per_cent):
                sheet.write(row, column, value, book.add_format({"num_format": number_format}))
            if far_cell:
                far_row, far_column = far_cell
                sheet.write(far_row, far_column, 1)
    return sink.getvalue()


def xls(sheets, per_cent=False):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value, number_format in _cells(rows, per_cent):
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=number_format))
    sink = io.BytesIO()
    book.save(sink)
    return sink.getvalue()


def ods(sheets, per_cent=False):
    def cell(value):
        if isinstance(value, date):
            facts = f'office:value-type="date" office:date-value="{value}"'
        elif isinstance(value, float):
            kind, number = ("percentage", value / 100) if per_cent else ("float", value)
            facts = f'office:value-type="{kind}" office:value="{number}"'
        else:
            facts = 'office:value-type="string"'
        return f"<table:table-cell {facts}><text:p>{value}</text:p></table:table-cell>"

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    return ods_of_xml(tables)


def ods_of_xml(tables):
    """Return an ods workbook whose sheets are given as <table:table> elements."""
    namespaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {namespaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return sink.getvalue()


def pdf(lines):
    """Return a PDF of one page with these lines of text."""
    # Slow to import, and most tests that use this module write no PDF.
    from pypdf import PdfWriter
    from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject

    def dictionary(**entries):
        return DictionaryObject({NameObject(f"/{key}"): value for key, value in entries.items()})

    writer = PdfWriter()
    page = writer.add_blank_page(600, 800)
    font = dictionary(
        Type=NameObject("/Font"), Subtype=NameObject("/Type1"), BaseFont=NameObject("/Helvetica")
    )
    page[NameObject("/Resources")] = dictionary(Font=dictionary(F1=font))
    drawn_lines = " ".join(f"({line}) Tj T*" for line in lines)
    text = DecodedStreamObject()
    text.set_data(f"BT /F1 9 Tf 12 TL 40 780 Td {drawn_lines} ET".encode())
    page.replace_contents(text)
    sink = io.BytesIO()
    writer.write(sink)
    return sink.getvalue()
