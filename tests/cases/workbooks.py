"""Workbooks in each format, also with what no spreadsheet's library would write.

Rows hold texts, numbers, dates and `Formatted` numbers. The binary formats follow Microsoft's
specifications MS-XLS, MS-CFB and MS-XLSB, with only the records that a reader needs.
"""

import datetime as dt
import io
import zipfile
from struct import pack
from typing import NamedTuple

import xlsxwriter

DATE, DURATION = 1, 2
# The built-in formats General, m/d/yy and [h]:mm:ss, in the order of the styles above.
_FORMATS = (0, 14, 46)


class Formatted(NamedTuple):
    number: float
    style: int


def serial(date, from_1904=False):
    return (date - (dt.date(1904, 1, 1) if from_1904 else dt.date(1899, 12, 30))).days


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _cells(rows, from_1904):
    """Each cell's row, column, value and style. `rows` is a list, or a dict by place."""
    if not isinstance(rows, dict):
        rows = {(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row)}
    for (row, column), cell in rows.items():
        if isinstance(cell, dt.date):
            cell = Formatted(serial(cell, from_1904), DATE)
        yield row, column, *(cell if isinstance(cell, Formatted) else (cell, 0))


def xlsx(rows, from_1904=False):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"date_1904": from_1904}) as workbook:
        sheet = workbook.add_worksheet("Cases")
        styles = [workbook.add_format({"num_format": number}) for number in _FORMATS]
        for row, column, value, style in _cells(rows, from_1904):
            write = sheet.write_string if isinstance(value, str) else sheet.write_number
            write(row, column, value, styles[style])
    return buffer.getvalue()


def xls(rows, from_1904=False):
    def record(kind, content=b""):
        return pack("<HH", kind, len(content)) + content

    texts, sheet = {}, [record(0x809, pack("<HH12x", 0x600, 0x10))]
    for row, column, value, style in _cells(rows, from_1904):
        place = pack("<3H", row, column, style)
        if isinstance(value, str):
            sheet.append(record(0xFD, place + pack("<I", texts.setdefault(value, len(texts)))))
        else:
            sheet.append(record(0x203, place + pack("<d", value)))
    shared = b"".join(pack("<HB", len(text), 1) + text.encode("utf-16-le") for text in texts)
    head = record(0x809, pack("<HH12x", 0x600, 5)) + record(0x22, pack("<H", from_1904))
    head += b"".join(record(0xE0, pack("<HH16x", 0, number)) for number in _FORMATS)
    head += record(0xFC, pack("<II", len(texts), len(texts)) + shared)
    head += record(0x85, pack("<I2xBx5s", len(head) + 21, 5, b"Cases")) + record(0xA)
    return _compound_file((head + b"".join(sheet) + record(0xA)).ljust(4096, b"\0"))


def _compound_file(stream):
    """The stream's sectors of 4096 bytes, then the directory's, then the table that chains them."""
    size, end, free = -(-len(stream) // 4096), 0xFFFFFFFE, 0xFFFFFFFF

    def entry(name, kind, child, start, length):
        name = f"{name}\0".encode("utf-16-le")
        return pack("<64sHBB3I36xIQ", name, len(name), kind, 1, free, free, child, start, length)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + pack("<16x5H6x", 0x3E, 4, 0xFFFE, 12, 6)
    header += pack("<118I", 1, 1, size, 0, 4096, end, 0, end, 0, size + 1, *[free] * 108)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 0, len(stream))
    directory += pack("<68x3I48x", free, free, free) * 30
    chain = pack(f"<{size + 2}I", *range(1, size), end, end, 0xFFFFFFFD).ljust(4096, b"\xff")
    return header.ljust(4096, b"\0") + stream.ljust(4096 * size, b"\0") + directory + chain


def xlsb(rows, from_1904=False):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    def record(kind, content=b""):
        return number(kind) + number(len(content)) + content

    def wide(text):
        return pack("<I", len(text)) + text.encode("utf-16-le")

    texts, cells = {}, []
    for row, column, value, style in _cells(rows, from_1904):
        cells.append(record(0, pack("<I13x", row)))
        place = pack("<II", column, style)
        if isinstance(value, str):
            cells.append(record(7, place + pack("<I", texts.setdefault(value, len(texts)))))
        else:
            cells.append(record(5, place + pack("<d", value)))
    book = [record(0x83), record(0x99, pack("<I8x", from_1904)), record(0x8F)]
    book += [record(0x9C, pack("<II", 0, 1) + wide("rId1") + wide("Cases"))]
    book += [record(0x90), record(0x9D, bytes(26)), record(0x84)]
    styles = [record(0x2F, pack("<HH12x", 0, code)) for code in _FORMATS]
    shared = [record(0x13, b"\0" + wide(text)) for text in texts]
    sheet = [record(0x81), record(0x94, bytes(16)), record(0x91), *cells, record(0x92)]
    relation = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    return zipped(
        {
            "_rels/.rels": relation.format(f"{kinds}/officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": relation.format(f"{kinds}/worksheet", "worksheets/1.bin"),
            "xl/workbook.bin": b"".join(book),
            "xl/styles.bin": b"".join([record(0x269, pack("<I", len(styles))), *styles]),
            "xl/sharedStrings.bin": b"".join([record(0x9F, pack("<4xI", len(texts))), *shared]),
            "xl/worksheets/1.bin": b"".join([*sheet, record(0x82)]),
        }
    )


def ods(rows, from_1904=False):
    lines = (f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows)
    origin = '<table:null-date table:date-value="1904-01-01"/>' * from_1904
    return ods_of("".join(lines), origin)


def ods_of(table, settings=""):
    namespaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {namespaces}><office:body>"
            "<office:spreadsheet>"
            f"<table:calculation-settings>{settings}</table:calculation-settings>"
            f'<table:table table:name="Cases">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def ods_cell(value, repeats=1):
    """A `Formatted` value is given as the text that the file holds."""
    if isinstance(value, Formatted):
        kind, value = ("date" if value.style == DATE else "time"), value.number
    else:
        kind = {str: "string", dt.date: "date"}.get(type(value), "float")
    attribute = "value" if kind == "float" else f"{kind}-value"
    return (
        f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}" '
        f'table:number-columns-repeated="{repeats}"/>'
    )
