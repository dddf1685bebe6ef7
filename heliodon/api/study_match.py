"""Matching a study's photographs from a script or a notebook."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from heliodon.api.studies import Listener, StudyResults
from heliodon.workflows import matching

_File = str | os.PathLike[str]


def match_study(
    folder: _File,
    photographs: _File | Iterable[_File],
    *,
    retake: bool = False,
    redo: bool = False,
    in_order: bool = False,
    on_notice: Callable[[str], object] | None = None,
) -> StudyResults:
    """Give each waiting shot its photograph and write the report, as `heliodon study match` does.

    `redo` sets aside the earlier matches. `in_order` vouches that there is one for each shot.

    >>> heliodon.match_study("results", "DCIM").waiting  # doctest: +SKIP
    0
    """
    listener = Listener(on_notice, None)
    sources = [photographs] if isinstance(photographs, str | os.PathLike) else photographs
    paths = list(map(Path, sources))
    return listener.results(
        matching.match(
            Path(folder), paths, listener.tell, retake=retake, redo=redo, in_order=in_order
        )
    )
