"""The files that a user names: one path, several, or a folder of them."""

import os
from collections.abc import Sequence
from pathlib import Path

FilePath = str | os.PathLike[str]
FilePaths = FilePath | Sequence[FilePath]

_MAX_NAMED = 3


def as_paths(value: object) -> list[Path] | None:
    """Return the value as a list of paths, or None if it is data and not one or more paths."""
    if isinstance(value, str | os.PathLike):
        return [Path(value)]
    if not isinstance(value, list | tuple) or not value:
        return None
    if all(isinstance(each, str | os.PathLike) for each in value):
        return [Path(each) for each in value]
    return None


def in_words(items: Sequence[Path | str], separator: str = ", ") -> str:
    """Return the first few paths or names, for a message."""
    text = separator.join(map(str, items[:_MAX_NAMED]))
    return f"{text} and {len(items) - _MAX_NAMED:,} more" if len(items) > _MAX_NAMED else text


def files_in(paths: Sequence[Path]) -> list[Path]:
    """Return each file once, with every folder replaced by the visible files below it."""
    files: dict[str, Path] = {}
    for path in paths:
        found = _below(path) if path.is_dir() else [path]
        if not found:
            raise ValueError(f"{path}: the folder holds no files; give one that does")
        for file in found:
            files.setdefault(os.path.abspath(file), file)
    return list(files.values())


def _below(folder: Path) -> list[Path]:
    def refuse(error: OSError) -> None:
        raise ValueError(f"{error.filename}: cannot read it: {error.strerror}")

    files: list[Path] = []
    visited = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        # A link may lead back to a folder above it.
        real = os.path.realpath(parent)
        if real in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not is_hidden(name))
        files.extend(Path(parent, name) for name in sorted(names) if not is_hidden(name))
    return files


def is_hidden(name: str) -> bool:
    """Windows and macOS hide some files of their own whose names start with no dot."""
    return name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini", "__macosx")
