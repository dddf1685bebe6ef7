"""The report as an A4 PDF."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus, rl_config
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from heliodon.inputs.files import replacing
from heliodon.study.report.document import Block, Facts, Gallery, Heading, Picture, Table, Text
from heliodon.study.report.lettering import INK, font_path

_MARGIN = 15 * mm
_WIDTH = A4[0] - 2 * _MARGIN - 12  # the frame's own padding
_GUTTER = 2 * mm
_GREY = "#586473"


def _style(size: float, *, bold: bool = False, **more: Any) -> ParagraphStyle:
    font = "DejaVu-Bold" if bold else "DejaVu"
    return ParagraphStyle(
        "", fontName=font, fontSize=size, leading=1.35 * size, **{"textColor": INK, **more}
    )


_HEADINGS = {
    1: _style(20, bold=True, spaceAfter=10),
    2: _style(13, bold=True, spaceBefore=16, spaceAfter=5, keepWithNext=True, textColor="#a86400"),
    3: _style(9.5, bold=True, spaceBefore=7, spaceAfter=3, keepWithNext=True),
}
_BODY, _LABEL = _style(8.5), _style(8.5, textColor=_GREY)
_TEXT = _style(8.5, spaceBefore=3, spaceAfter=5, keepWithNext=True)
_NOTICE = _style(
    8.5,
    backColor="#fff4d6",
    borderPadding=5,
    spaceBefore=12,
    spaceAfter=8,
    leftIndent=5,
    rightIndent=5,
)
_TITLE, _CAPTION = _style(6.8, bold=True, spaceBefore=2), _style(6.2, textColor=_GREY)
_ABSENT = _style(7, textColor=_GREY, alignment=1, spaceBefore=20, spaceAfter=20)
_FLUSH = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("LEFTPADDING", (0, 0), (-1, -1), 0)]


def write_pdf(title: str, blocks: Sequence[Block], path: Path) -> None:
    rl_config.useA85 = False  # it only makes pictures larger and slower
    for name, bold in (("DejaVu", False), ("DejaVu-Bold", True)):
        if name not in pdfmetrics.getRegisteredFontNames():
            pdfmetrics.registerFont(TTFont(name, font_path(bold=bold)))

    def footer(canvas: Any, document: Any) -> None:
        canvas.setFont("DejaVu", 7)
        canvas.setFillColor(_GREY)
        canvas.drawString(_MARGIN + 6, 9 * mm, " ".join(title.split())[:100])
        canvas.drawRightString(A4[0] - _MARGIN - 6, 9 * mm, str(document.page))

    margins = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
    with replacing(path) as file:
        document = platypus.SimpleDocTemplate(
            file, pagesize=A4, title=title, author="", creator="heliodon", **margins
        )
        document.build([part for block in blocks for part in _parts(block)], footer, footer)


def _parts(block: Block) -> Iterator[Any]:
    match block:
        case Heading(text, level):
            yield _text(text, _HEADINGS[level])
        case Text(text, is_notice):
            yield _text(text, _NOTICE if is_notice else _TEXT)
        case Facts(rows):
            cells = [[_text(name, _LABEL), _text(value, _BODY)] for name, value in rows]
            yield platypus.Table(cells, [34 * mm, _WIDTH - 34 * mm], style=_FLUSH)
        case Table(headings, rows):
            cells = [
                [_text(cell, _BODY if row is not headings else _LABEL) for cell in row]
                for row in [headings, *rows]
            ]
            rules = ("LINEBELOW", (0, 0), (-1, -1), 0.4, "#dde1e6")
            yield platypus.Table(
                cells, _WIDTH / len(headings), style=[*_FLUSH, rules], repeatRows=1
            )
        case Gallery(pictures, columns):
            width = _WIDTH / columns
            for first in range(0, len(pictures), columns):  # a table a row, which is quick to page
                row = [_figure(each, width - _GUTTER) for each in pictures[first : first + columns]]
                gutter = ("RIGHTPADDING", (0, 0), (-1, -1), _GUTTER)
                yield platypus.Table([row], width, style=[*_FLUSH, gutter], hAlign="LEFT")


def _figure(picture: Picture, width: float) -> list[Any]:
    image = (
        platypus.Image(str(picture.path), width, 2 * width, kind="proportional", lazy=2)
        if picture.path
        else _text(picture.absent, _ABSENT)
    )
    lines = platypus.Paragraph("<br/>".join(map(escape, picture.lines)), _CAPTION)
    return [image, _text(picture.title, _TITLE), lines]


def _text(text: str, style: ParagraphStyle) -> Any:
    return platypus.Paragraph(escape(text), style)
