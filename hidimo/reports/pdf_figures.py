"""A page's charts as PDF files, for a paper."""

import re
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from hidimo.charts import theme
from hidimo.charts.pages import Figure
from hidimo.core.errors import FolderError
from hidimo.runtime.storage.files import replacing

_LONGEST_NAME = 60  # characters, of up to four bytes each


def save(figures: Iterable[Figure], folder: Path) -> list[Path]:
    """Write each view of each figure, under a name made of its title and its menus' choices."""
    import vl_convert

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FolderError(
            f"Cannot use {folder} for the figures: {error.strerror}. Name another folder."
        ) from None
    paths: list[Path] = []
    for figure in figures:
        for choices, spec in figure.views.items():
            words = re.findall(r"[^\W_]+", " ".join([figure.title, *choices]).replace("+", " plus ").lower())
            stem = "-".join(words)[:_LONGEST_NAME] or "figure"
            named = (folder / f"{stem}{f'-{n}' * (n > 1)}.pdf" for n in count(1))
            paths.append(next(path for path in named if path not in paths))
            with replacing(paths[-1]) as file:
                file.write(vl_convert.vegalite_to_pdf({"config": theme.CONFIG, **spec}))
    return paths
