"""The file formats in which a figure can be saved."""

import os
from pathlib import Path

FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff", "webp")


def check_format(path: str | os.PathLike[str]) -> None:
    """Refuse a file name whose ending is no format that matplotlib writes."""
    if Path(path).suffix.lower().lstrip(".") not in FORMATS:
        raise ValueError(f"cannot tell a plot format from {path}; end it in .png, .pdf or .svg")
