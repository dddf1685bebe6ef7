"""Measuring what a PDF would print."""

import numpy as np
import pypdf


def pdf_pages(path="c.pdf"):
    """Each page's size, and its stroked lines, in millimetres."""
    for page in pypdf.PdfReader(path).pages:
        lines = []
        for numbers, operator in page.get_contents().operations:
            if operator == b"m":
                lines.append([])
            if operator in (b"m", b"l"):
                lines[-1].append([float(number) * 25.4 / 72 for number in numbers])
        yield (
            np.array([float(page.mediabox.width), float(page.mediabox.height)]) * 25.4 / 72,
            list(map(np.array, lines)),
        )
