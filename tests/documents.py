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


def _styled(sheets, per_cent):
    for name, rows in sheets.items():
        yield (
            name,
            [
                (down, across, cell / 100, "0.00%")
                if per_cent and isinstance(cell, float)
                else (down, across, cell, "yyyy-mm-dd" if isinstance(cell, date) else "General")
                for down, row in enumerate(rows)
                for across, cell in enumerate(row)
                if cell != ""
            ],
        )


def xlsx(sheets, per_cent=False, far_cell=None):
    sink = io.BytesIO()
    with xlsxwriter.Workbook(sink, {"in_memory": True}) as book:
        for name, cells in _styled(sheets, per_cent):
            sheet = book.add_worksheet(name)
            for down, across, value, form in cells:
                sheet.write(down, across, value, book.add_format({"num_format": form}))
            if far_cell:
                sheet.write(*far_cell, 1)
    return sink.getvalue()


def xls(sheets, per_cent=False):
    book, sink = xlwt.Workbook(), io.BytesIO()
    for name, cells in _styled(sheets, per_cent):
        sheet = book.add_sheet(name)
        for down, across, value, form in cells:
            sheet.write(down, across, value, xlwt.easyxf(num_format_str=form))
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
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return sink.getvalue()


def pdf(lines):
    from pypdf import PdfWriter
    from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject

    def named(**entries):
        pairs = ((f"/{k}", NameObject(v) if isinstance(v, str) else v) for k, v in entries.items())
        return DictionaryObject({NameObject(key): value for key, value in pairs})

    writer, sink, text = PdfWriter(), io.BytesIO(), DecodedStreamObject()
    page = writer.add_blank_page(600, 800)
    font = named(Type="/Font", Subtype="/Type1", BaseFont="/Helvetica")
    page[NameObject("/Resources")] = named(Font=named(F1=font))
    text.set_data(
        f"BT /F1 9 Tf 12 TL 40 780 Td {' '.join(f'({x}) Tj T*' for x in lines)} ET".encode()
    )
    page.replace_contents(text)
    writer.write(sink)
    return sink.getvalue()
