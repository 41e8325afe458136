"""The smallest Excel workbooks that hold given cells."""

import io
import zipfile
from xml.sax.saxutils import escape

_SCHEMAS = "http://schemas.openxmlformats.org"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"


def _cell(place, value):
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    return f'<c r="{place}"><v>{value}</v></c>'


def _sheet(rows, merged, stray):
    cells = (
        "".join(_cell(f"{chr(65 + c)}{r}", value) for c, value in enumerate(row) if value != "")
        for r, row in enumerate(rows, 1)
    )
    body = "".join(f"<row>{each}</row>" for each in [*cells, _cell(stray, "x") * bool(stray)])
    merges = f'<mergeCells><mergeCell ref="{merged}"/></mergeCells>' * bool(merged)
    return f"<worksheet><sheetData>{body}</sheetData>{merges}</worksheet>"


def workbook(sheets, *, merged="", stray=""):
    """`sheets` has each one's rows by its name. `merged` is a range, and `stray` one more cell."""
    numbered = list(enumerate(sheets, 1))
    listed = "".join(f'<sheet name="{name}" r:id="r{n}"/>' for n, name in numbered)
    link = f'<Relationship Id="r%s" Type="{_LINKS}/%s" Target="%s"/>'
    links = "".join(link % (n, "worksheet", f"worksheets/{n}.xml") for n, _ in numbered)
    book = link % (1, "officeDocument", "xl/workbook.xml")
    parts = {
        "_rels/.rels": f"<Relationships>{book}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="{_LINKS}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        **{f"xl/worksheets/{n}.xml": _sheet(sheets[name], merged, stray) for n, name in numbered},
    }
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    return packed.getvalue()
