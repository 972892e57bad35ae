"""The file formats in which a figure can be saved."""

import os
from pathlib import Path

FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff", "webp")


def check_format(path: str | os.PathLike[str]) -> str:
    """Give the format that a file name's ending names, which must be one that matplotlib writes."""
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in FORMATS:
        raise ValueError(f"cannot tell a plot format from {path}; end it in .png, .pdf or .svg")
    return ending
