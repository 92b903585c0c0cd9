"""A Word document, on a workspace's own template or on none. Text is always written as text."""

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

PLACE = "{{paper}}"
_FIGURE = re.compile(r"[-+]?[\d,]*\.?\d+%?")


def _opened(template: Path) -> Any:
    content, plain = read_bytes(template), io.BytesIO()
    try:
        # python-docx takes a .dotx only under a document's content type.
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(plain, "w") as new:
            for name in old.namelist():
                part = old.read(name)
                typed = name == "[Content_Types].xml"
                new.writestr(
                    name, part.replace(b"template.main", b"document.main") if typed else part
                )
        return docx.Document(plain)
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError) as error:
        raise FeedinError(
            f"{template} is not a Word document ({error}). Save it as .docx."
        ) from None


class Document:
    def __init__(self, template: Path | None) -> None:
        self._word: Any = _opened(template) if template else docx.Document()
        if not template:
            page = self._word.sections[0]
            page.page_width, page.page_height = Cm(21), Cm(29.7)
            page.left_margin = page.right_margin = Cm(2.2)
            normal = self._word.styles["Normal"].font
            normal.name, normal.size = "Calibri", Pt(10.5)
        page = self._word.sections[-1]
        self._width = (
            (page.page_width or Cm(21)) - (page.left_margin or 0) - (page.right_margin or 0)
        )
        self._place: Any = next((p for p in self._word.paragraphs if p.text.strip() == PLACE), None)

    def _placed(self, element: Any) -> None:
        if self._place:
            self._place._p.addprevious(element)

    def text(self, text: str, style: str = "", *, size: float = 0, kept: bool = False) -> Any:
        """`size` makes it bold where the style is lacking. `kept` joins it to the next."""
        paragraph = self._word.add_paragraph()
        run = paragraph.add_run(_clean(text))
        try:
            paragraph.style = style or None
        except KeyError:
            run.bold, run.font.size = bool(size), Pt(size) if size else None
        paragraph.paragraph_format.keep_with_next = bool(size) or kept
        self._placed(paragraph._p)
        return paragraph

    def heading(self, text: str, level: int = 1) -> None:
        self.text(text, f"Heading {level}" if level else "Title", size=18 - 3 * level)

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        table = self._word.add_table(0, len(headings))
        with suppress(KeyError):
            table.style = "Table Grid"
        table.autofit = False
        columns = list(zip(headings, *rows, strict=True))
        longest = (
            max(len(w) for text in column for w in text.split() or [""]) for column in columns
        )
        weights = [
            max(word + 5, min(max(map(len, c[1:]), default=0), 44) * 0.8 + 2)
            for word, c in zip(longest, columns, strict=True)
        ]
        widths = [int(self._width * weight / sum(weights)) for weight in weights]
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        figures = [
            all(_FIGURE.fullmatch(text) for text in column[1:] if text) for column in columns
        ]
        for number, texts in enumerate((headings, *rows)):
            row = table.add_row()
            for flag in ("w:cantSplit", *["w:tblHeader"] * (number == 0)):
                row._tr.get_or_add_trPr().append(OxmlElement(flag))
            for cell, text, right in zip(row.cells, texts, figures, strict=True):
                paragraph = cell.paragraphs[0]
                run = paragraph.add_run(_clean(text))
                run.bold, run.font.size = number == 0, Pt(8.5)
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if right else WD_ALIGN_PARAGRAPH.LEFT
                paragraph.paragraph_format.keep_with_next = number == 0
        self._placed(table._tbl)
        self.text("")

    def picture(self, png: bytes, caption: str) -> None:
        paragraph = self.text("")
        shape = paragraph.add_run().add_picture(io.BytesIO(png), width=self._width)
        shape._inline.docPr.set("descr", caption)
        paragraph.paragraph_format.keep_with_next = True
        self.text(caption, "Caption")

    def finished(self, title: str, stamp: str, *, alarming: bool) -> bytes:
        """`stamp` heads every page, also where the template's first or even pages differ."""
        for number, page in enumerate(self._word.sections):
            for header in (page.header, page.first_page_header, page.even_page_header):
                if number == 0 or not header.is_linked_to_previous:
                    paragraph = header.add_paragraph()
                    run = paragraph.add_run(f"{stamp}    Page ")
                    run.bold, run.font.size = alarming, Pt(10 if alarming else 8)
                    run.font.color.rgb = RGBColor(0xB3, 0x26, 0x1E) if alarming else None
                    counter = OxmlElement("w:fldSimple")
                    counter.set(qn("w:instr"), "PAGE")
                    paragraph._p.append(counter)
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if self._place:
            self._place._p.getparent().remove(self._place._p)
        facts, content = self._word.core_properties, io.BytesIO()
        facts.title, facts.author, facts.comments = title, "", ""
        self._word.save(content)
        return content.getvalue()


def _clean(text: str) -> str:
    return printable(text).replace("\ufffe", "").replace("\uffff", "")
