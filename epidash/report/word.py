"""A Word document on A4, built from styles so that it can be edited further."""

import datetime as dt
import io
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import docx
import numpy as np
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from epidash.figures.colours import INK, MUTED
from epidash.i18n import _, current_language
from epidash.progress import Progress
from epidash.report.parts import Picture, byline, illustrated_sections
from epidash.report.pictures.scales import text_points
from epidash.report.text import printable
from epidash.views.document import Document, Headline, Table

_WIDTH_CM, _LANDSCAPE_CM = 17, 25.7
_BLUE, _PALE, _AMBER, _RULE = "#004488", "EEF3F9", "FFF6E0", "DDE2E8"
_WORD_2013 = "15"
_TABLE_POINTS, _CELL_PADDING_CM, _LONGEST_WORD = 9, 0.4, 28
_GAP_POINTS = 4
_SHORT_TABLE, _SHORT_TEXT = 12, 2
_TILES_IN_A_ROW = 5
_LOCALES = {"en": "en-GB", "de": "de-DE", "uk": "uk-UA"}
# Size, colour, bold, and the space before and after, in points.
_STYLES = {
    "Normal": (10, INK, False, 0, 6),
    "Title": (20, _BLUE, True, 0, 4),
    "Subtitle": (9, MUTED, False, 0, 12),
    "Heading 1": (13, _BLUE, True, 14, 5),
    "Caption": (10, INK, True, 10, 3),
    "Footer": (8, MUTED, False, 0, 0),
    "Finding": (11, INK, False, 0, 6),
    "Warning": (10, INK, False, 0, 4),
    "Small": (8, MUTED, False, 2, 4),
    "Headline": (15, _BLUE, True, 0, 0),
    "Table Text": (_TABLE_POINTS, INK, False, 2, 2),
}


def write(document: Document, progress: Progress) -> bytes:
    file = _empty_file(document.title)
    _paragraph(file, document.title, "Title")
    _paragraph(file, byline(), "Subtitle")
    _headlines(file, document.summary.headlines)
    _paragraph(file, _("Findings"), "Heading 1")
    for finding in document.summary.findings:
        _paragraph(file, finding, "Finding")
    _warnings(file, document.summary.warnings)
    for section, pictures in illustrated_sections(document, "png", progress):
        _turn_page(file, landscape=section.landscape)
        _paragraph(file, section.title, "Heading 1")
        is_introduction = bool(pictures) and len(section.paragraphs) <= _SHORT_TEXT
        for text in section.paragraphs:
            _paragraph(file, text, "Normal").paragraph_format.keep_with_next = (
                is_introduction or None
            )
        for picture in pictures:
            _figure(file, picture)
        for table in section.tables:
            _table(file, table, _LANDSCAPE_CM if section.landscape else _WIDTH_CM)
    buffer = io.BytesIO()
    file.save(buffer)
    return buffer.getvalue()


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _empty_file(title: str) -> Any:
    file = docx.Document()
    about = file.core_properties
    about.title, about.author, about.comments = printable(title)[:255], "epidash", ""
    about.created = about.modified = dt.datetime.now(dt.UTC)
    for name, (size, colour, bold, before, after) in _STYLES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        style = file.styles[name]
        # The template's theme fonts and spacing would win over those set here.
        style.element._remove_rPr()
        style.font.name, style.font.size, style.font.bold = "Arial", Pt(size), bold
        style.font.color.rgb = RGBColor.from_string(colour[1:])
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
        spacing.line_spacing = 1.1
    file.styles["Caption"].paragraph_format.keep_with_next = True
    file.styles["Normal"].element.rPr.append(_element("lang", val=_LOCALES[current_language()]))
    for setting in file.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), _WORD_2013)
    page = file.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = Cm(2)
    page.top_margin, page.bottom_margin, page.footer_distance = Cm(1.6), Cm(1.8), Cm(0.9)
    stops = file.styles["Footer"].paragraph_format.tab_stops
    stops.clear_all()
    stops.add_tab_stop(Cm(_WIDTH_CM), WD_TAB_ALIGNMENT.RIGHT)
    footer = page.footer.paragraphs[0]
    footer.text = f"{byline()}\t"
    footer._p.append(_element("fldSimple", instr="PAGE"))
    return file


def _turn_page(file: Any, *, landscape: bool) -> None:
    """Begins a new page if the present one lies the other way."""
    wanted = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    if file.sections[-1].orientation != wanted:
        page = file.add_section()
        page.orientation = wanted
        page.page_width, page.page_height = page.page_height, page.page_width


def _paragraph(file: Any, text: str, style: str) -> Any:
    return file.add_paragraph(printable(text), style)


def _grid(file: Any, rows: int, widths: Sequence[float]) -> list[Any]:
    """The rows of a new table, none of which breaks across pages."""
    table = file.add_table(rows, len(widths))
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Cm(width)
    for row in table.rows:
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        for cell, width in zip(row.cells, widths, strict=True):
            cell.width = Cm(width)
    return list(table.rows)


def _fill(cell: Any, text: str, style: str, *, shade: str = "", ruled: bool = False) -> Any:
    # Word insists on borders before shading.
    if ruled:
        borders = _element("tcBorders")
        borders.append(_element("bottom", val="single", sz="4", color=_RULE))
        cell._tc.get_or_add_tcPr().append(borders)
    if shade:
        cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill=shade))
    paragraph = cell.paragraphs[0]
    # By its name, python-docx would search all styles again for each cell.
    paragraph._p.style = style.replace(" ", "")
    paragraph.add_run(printable(text))
    return paragraph


def _headlines(file: Any, headlines: Sequence[Headline]) -> None:
    if not headlines:
        return
    lines = -(-len(headlines) // _TILES_IN_A_ROW)
    across = -(-len(headlines) // lines)
    rows = _grid(file, 3 * lines, [_WIDTH_CM / across] * across)
    for index, headline in enumerate(headlines):
        line, column = divmod(index, across)
        parts = (headline.label, "Small"), (headline.value, "Headline"), (headline.detail, "Small")
        for row, (text, style) in zip(rows[3 * line :], parts, strict=False):
            _fill(row.cells[column], text, style, shade=_PALE)


def _warnings(file: Any, warnings: Sequence[str]) -> None:
    if not warnings:
        return
    head, *rows = _grid(file, 1 + len(warnings), [_WIDTH_CM])
    _fill(head.cells[0], _("Warnings"), "Caption", shade=_AMBER).paragraph_format.space_before = Pt(
        4
    )
    for row, warning in zip(rows, warnings, strict=True):
        _fill(row.cells[0], warning, "Warning", shade=_AMBER)


def _figure(file: Any, picture: Picture) -> None:
    # In one paragraph, since LibreOffice can leave a title behind although told to keep it.
    holder = _paragraph(file, f"{picture.title}\n", "Caption")
    layout = holder.paragraph_format
    layout.keep_together, layout.keep_with_next = True, bool(picture.caption)
    layout.space_after, layout.line_spacing = Pt(0), 1
    image = holder.add_run().add_picture(io.BytesIO(picture.image), width=Cm(_WIDTH_CM))
    image._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
    image._inline.docPr.set("descr", printable(picture.title))
    if picture.caption:
        _paragraph(file, picture.caption, "Small").paragraph_format.keep_together = True


def _table(file: Any, table: Table, width: float) -> None:
    _paragraph(file, table.title, "Caption")
    lines = [list(table.columns), *table.text_rows()]
    widths, points = _column_widths(lines, width)
    rows, is_number = _grid(file, len(lines), widths), table.number_columns
    apart = [before and not own for before, own in pairwise([False, *is_number])]
    rows[0]._tr.get_or_add_trPr().append(_element("tblHeader"))
    for index, (row, line) in enumerate(zip(rows, lines, strict=True)):
        is_held = index < (len(table.rows) if len(table.rows) <= _SHORT_TABLE else 2)
        for cell, text, to_right, is_apart in zip(row.cells, line, is_number, apart, strict=True):
            first, __, detail = text.partition("\n")
            paragraph = _fill(cell, first, "Table Text", shade="" if index else _PALE, ruled=True)
            if detail:
                font = paragraph.add_run(printable(f"\n{detail}")).font
                font.size, font.color.rgb = Pt(points - 1.5), RGBColor.from_string(MUTED[1:])
            paragraph.runs[0].bold = not index or None
            paragraph.runs[0].font.size = Pt(points) if points < _TABLE_POINTS else None
            paragraph.paragraph_format.keep_with_next = is_held or None
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if to_right else None
            paragraph.paragraph_format.left_indent = Pt(_GAP_POINTS) if is_apart else None


def _column_widths(lines: list[list[str]], width: float) -> tuple[list[float], float]:
    """Each column gets room for its longest word; what is left goes where lines would wrap.

    Also returns the font size, which is smaller where the words alone would not fit.
    """
    columns = [
        [line for text in texts for line in text.split("\n")] for texts in zip(*lines, strict=True)
    ]
    words = [
        {word[:_LONGEST_WORD] for text in texts for word in text.split(" ")} for texts in columns
    ]
    least, wanted = (np.array(list(map(_widest, texts))) for texts in (words, columns))
    room = width - _CELL_PADDING_CM * len(columns)
    shrink = min(max(room / least.sum(), 0.6), 1)
    if wanted.sum() > room:
        wrapping = np.sqrt(np.maximum(wanted - least, 0)) + 1e-9
        wanted = least * shrink + max(room - least.sum(), 0) * wrapping / wrapping.sum()
    widths = wanted + _CELL_PADDING_CM
    return (widths * width / widths.sum()).tolist(), int(2 * _TABLE_POINTS * shrink) / 2


def _widest(texts: Iterable[str]) -> float:
    """In cm. The font that is measured is a little wider than bold Arial."""
    points = (text_points(text, _TABLE_POINTS) for text in sorted(texts, key=len)[-5:])
    return 0.05 + max(points) * 2.54 / 72
