"""Writes a Word document, on a workspace's own template or on a blank A4 page."""

import io
import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from feedin.errors import FeedinError
from feedin.plain_text import printable
from feedin.text_files import read_bytes

# The paper takes the place of a template's paragraph with this text. With none, it goes last.
_PLACEHOLDER = "{{paper}}"
_A4_WIDTH = Cm(21)
_A4_HEIGHT = Cm(29.7)
_RED = RGBColor(0xB3, 0x26, 0x1E)
# By level, for a template that lacks Word's heading styles.
_HEADING_SIZES = {0: Pt(18), 1: Pt(15), 2: Pt(12)}
_NUMBER = re.compile(r"[-+]?[\d,]*\.?\d+%?")
# In characters. A longer cell wraps, and does not widen its column any further.
_LONGEST_UNWRAPPED_CELL = 44


class Document:
    """A Word document that is written from the top down. No text is ever read as markup."""

    def __init__(self, template: Path | None) -> None:
        self._docx = _open_template(template) if template else _blank_document()
        page = self._docx.sections[-1]
        margins = (page.left_margin or 0) + (page.right_margin or 0)
        self._text_width = (page.page_width or _A4_WIDTH) - margins
        self._placeholder = next(
            (p for p in self._docx.paragraphs if p.text.strip() == _PLACEHOLDER), None
        )

    def text(self, text: str, style: str | None = None, *, keep_with_next: bool = False) -> None:
        """Add a paragraph, in one of Word's styles if the template has it."""
        self._add_paragraph(text, style, keep_with_next=keep_with_next)

    def heading(self, text: str, level: int = 1) -> None:
        """Add a heading. Level 0 is the document's title."""
        style = "Title" if level == 0 else f"Heading {level}"
        self._add_paragraph(text, style, keep_with_next=True, fallback_size=_HEADING_SIZES[level])

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Add a table as wide as the text. Its headings are repeated on each page."""
        table = self._docx.add_table(0, len(headings))
        with suppress(KeyError):
            table.style = "Table Grid"
        table.autofit = False
        columns = [[row[n] for row in rows] for n in range(len(headings))]
        weights = list(map(_relative_width, headings, columns))
        for column, weight in zip(table.columns, weights, strict=True):
            column.width = int(self._text_width * weight / sum(weights))
        alignments = [_alignment(cells) for cells in columns]
        _add_row(table, headings, alignments, is_heading=True)
        for row in rows:
            _add_row(table, row, alignments, is_heading=False)
        self._move_before_placeholder(table._tbl)
        self.text("")

    def picture(self, png: bytes, caption: str) -> None:
        """Add a picture as wide as the text. Its caption is also its text for screen readers."""
        paragraph = self._add_paragraph("", None, keep_with_next=True)
        shape = paragraph.add_run().add_picture(io.BytesIO(png), width=self._text_width)
        shape._inline.docPr.set("descr", caption)
        self.text(caption, "Caption")

    def stamp_every_page(self, stamp: str, *, as_warning: bool) -> None:
        """Put a text and the page number in every header, also where first or even pages differ."""
        for number, section in enumerate(self._docx.sections):
            for header in (section.header, section.first_page_header, section.even_page_header):
                if number == 0 or not header.is_linked_to_previous:
                    _add_stamp(header, stamp, as_warning=as_warning)

    def finish(self, title: str) -> bytes:
        """Return the .docx file, with this title in its properties."""
        if self._placeholder:
            self._placeholder._p.getparent().remove(self._placeholder._p)
        properties = self._docx.core_properties
        properties.title = title
        properties.author = ""
        properties.comments = ""
        content = io.BytesIO()
        self._docx.save(content)
        return content.getvalue()

    def _add_paragraph(
        self, text: str, style: str | None, *, keep_with_next: bool, fallback_size: Pt | None = None
    ) -> Any:
        """Where the template lacks the style, `fallback_size` makes the text large and bold."""
        paragraph = self._docx.add_paragraph()
        run = paragraph.add_run(_valid_in_xml(text))
        try:
            paragraph.style = style
        except KeyError:
            run.bold = fallback_size is not None
            run.font.size = fallback_size
        paragraph.paragraph_format.keep_with_next = keep_with_next
        self._move_before_placeholder(paragraph._p)
        return paragraph

    def _move_before_placeholder(self, element: Any) -> None:
        if self._placeholder:
            self._placeholder._p.addprevious(element)


def _blank_document() -> Any:
    document: Any = docx.Document()
    page = document.sections[0]
    page.page_width = _A4_WIDTH
    page.page_height = _A4_HEIGHT
    page.left_margin = page.right_margin = Cm(2.2)
    font = document.styles["Normal"].font
    font.name = "Calibri"
    font.size = Pt(10.5)
    return document


def _open_template(template: Path) -> Any:
    content = io.BytesIO(read_bytes(template))
    as_docx = io.BytesIO()
    try:
        with zipfile.ZipFile(content) as original, zipfile.ZipFile(as_docx, "w") as copy:
            for name in original.namelist():
                part = original.read(name)
                if name == "[Content_Types].xml":
                    # python-docx takes a .dotx only under a document's content type.
                    part = part.replace(b"template.main", b"document.main")
                copy.writestr(name, part)
        return docx.Document(as_docx)
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError) as error:
        raise FeedinError(
            f"{template} is not a Word document ({error}). Save it as .docx."
        ) from None


def _relative_width(heading: str, cells: Sequence[str]) -> float:
    """Return about how many characters a column needs: enough that no word is broken."""
    longest_word = max((len(w) for text in (heading, *cells) for w in text.split()), default=0)
    longest_cell = min(max(map(len, cells), default=0), _LONGEST_UNWRAPPED_CELL)
    # The constants allow for the cell's padding, and for prose being narrower than digits.
    return max(longest_word + 5, longest_cell * 0.8 + 2)


def _alignment(cells: Sequence[str]) -> WD_ALIGN_PARAGRAPH:
    is_numeric = all(_NUMBER.fullmatch(text) for text in cells if text)
    return WD_ALIGN_PARAGRAPH.RIGHT if is_numeric else WD_ALIGN_PARAGRAPH.LEFT


def _add_row(
    table: Any, texts: Sequence[str], alignments: Sequence[WD_ALIGN_PARAGRAPH], *, is_heading: bool
) -> None:
    row = table.add_row()
    properties = row._tr.get_or_add_trPr()
    properties.append(OxmlElement("w:cantSplit"))
    if is_heading:
        properties.append(OxmlElement("w:tblHeader"))
    for cell, text, alignment in zip(row.cells, texts, alignments, strict=True):
        paragraph = cell.paragraphs[0]
        run = paragraph.add_run(_valid_in_xml(text))
        run.bold = is_heading
        run.font.size = Pt(8.5)
        paragraph.alignment = alignment
        paragraph.paragraph_format.keep_with_next = is_heading


def _add_stamp(header: Any, stamp: str, *, as_warning: bool) -> None:
    paragraph = header.add_paragraph()
    run = paragraph.add_run(f"{stamp}    Page ")
    run.bold = as_warning
    run.font.size = Pt(10 if as_warning else 8)
    run.font.color.rgb = _RED if as_warning else None
    page_number = OxmlElement("w:fldSimple")
    page_number.set(qn("w:instr"), "PAGE")
    paragraph._p.append(page_number)
    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def _valid_in_xml(text: str) -> str:
    return printable(text).replace("\ufffe", "").replace("\uffff", "")
