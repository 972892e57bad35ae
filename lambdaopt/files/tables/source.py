"""The bytes of a file or of an archive's member, unpacked and within the limits."""

import contextlib
import dataclasses
import functools
import gzip
import io
import itertools
import os
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import IO, Self

from lambdaopt.files.tables.request import Request

BLOCK = 2**16

_ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_HEAD_BLOCKS = 4
_MAX_MEMBERS = 100_000
_MAX_DEPTH = 2  # of archives within archives
_DAMAGED_ZIP = "this zip archive or spreadsheet is damaged or locked; unpack it, or save it as CSV"


@dataclasses.dataclass(frozen=True)
class File:
    """Something that can be opened: a file on disk, or a member of an archive.

    Attributes
    ----------
    name
        Its path on disk, or within the archive.
    open
        Opens it for reading only.
    size
        Its size in bytes, or None for a pipe, which can be read only once.
    beside
        Finds another file by its path, for the formats that come in several parts.
    """

    name: str
    open: Callable[[], IO[bytes]]
    size: int | None
    beside: Callable[[str], "File | None"]


def on_disk(path: Path) -> File:
    """Return the file at a path."""

    def beside(name: str) -> File | None:
        return on_disk(Path(name)) if os.path.isfile(name) else None

    size = path.stat().st_size if os.path.isfile(path) else None
    # The other parts of a file lie beside the file itself, and not beside a link to it.
    name = os.path.realpath(path) if os.path.islink(path) else str(path)
    return File(name, lambda: path.open("rb"), size, beside)


class Source:
    """A file's bytes as a stream of blocks, unpacked if it is gzipped. It is a context manager.

    Attributes
    ----------
    head
        The first blocks, by which the format is told.
    depth
        The number of archives around it.
    is_cut
        Whether the gzip data of a log ended early. It is known once all has been read.
    """

    def __init__(self, file: File, request: Request, depth: int = 0) -> None:
        self.file = file
        self.request = request
        self.depth = depth
        self._opened = contextlib.ExitStack()
        self.is_cut = False
        self.is_gzipped = False
        request.budget.check_size(file.size or 0)
        self._rest = self._unpacked()
        first = list(itertools.islice(self._rest, _HEAD_BLOCKS))
        self._is_all_in_head = len(first) < _HEAD_BLOCKS
        self._bytes_used = 0
        self.head = b"".join(first)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._opened.close()
        self._rest.close()

    def open(self, file: File) -> "Source":
        """Open a member or a neighbour of this file, for no longer than this one is open."""
        return self._opened.enter_context(Source(file, self.request, self.depth + 1))

    @functools.cached_property
    def members(self) -> dict[str, File] | None:
        """The files by name, if this is a zip archive. Nothing is written to disk."""
        if not self.head.startswith(_ZIP) or self.depth >= _MAX_DEPTH:
            return None
        if self.is_gzipped or self.file.size is None:
            packed: IO[bytes] = io.BytesIO(self.read())
        else:
            packed = self._opened.enter_context(self.file.open())
        try:
            archive = self._opened.enter_context(zipfile.ZipFile(packed))
        except (zipfile.BadZipFile, EOFError, OSError, RuntimeError):
            raise ValueError(_DAMAGED_ZIP) from None
        return _members(archive, self.request)

    def blocks(self) -> Iterator[bytes]:
        """Yield all bytes, starting with the head. This can be done once."""
        for block in itertools.chain([self.head], self._rest):
            self.request.budget.use_size(len(block))
            self._bytes_used += len(block)
            yield block

    def read(self) -> bytes:
        """Return all bytes at once."""
        self.survey()
        return b"".join(self.blocks())

    def survey(self, mark: bytes = b"", what: str = "rows", marks_each: int = 1) -> None:
        """Refuse a file that is plainly past the limits, before parsing it takes time and memory.

        Every `marks_each` occurrences of `mark` stand for at least one of `what`. A pipe cannot be
        read twice, so there the limits hold only as it is parsed.
        """
        if self._is_all_in_head or self.file.size is None:
            return
        budget = self.request.budget
        size = 0
        marks = 0
        since_mark = 0
        with contextlib.closing(self._unpacked()) as blocks:
            for block in blocks:
                size += len(block)
                budget.check_size(size - self._bytes_used)
                found = block.count(mark) if mark else 0
                marks += found
                # A header and titles are no rows, and the exact count comes with the parsing.
                budget.check(marks // marks_each - 100, what)
                since_mark = 0 if found else since_mark + len(block)
                if since_mark > 4 * budget.max_record:
                    return  # The parser is quicker to say what is wrong with so long a stretch.

    def preview(self) -> Iterator[bytes]:
        """Yield all bytes of a file that is no pipe, and leave them to be read."""
        return iter([self.head]) if self._is_all_in_head else self._unpacked()

    def _unpacked(self) -> Generator[bytes, None, None]:
        try:
            with self.file.open() as opened:
                buffered = io.BufferedReader(opened)  # type: ignore[type-var]
                self.is_gzipped = buffered.peek(2).startswith(_GZIP)
                if self.is_gzipped:
                    yield from self._gunzipped(buffered)
                else:
                    yield from iter(functools.partial(buffered.read, BLOCK), b"")
        except (gzip.BadGzipFile, zlib.error) as error:
            raise ValueError(f"its packed data is damaged ({error}); copy it again") from None
        except (zipfile.BadZipFile, EOFError, RuntimeError):
            raise ValueError(_DAMAGED_ZIP) from None
        except OSError as error:
            raise ValueError(f"cannot read it: {error.strerror}") from None

    def _gunzipped(self, packed: IO[bytes]) -> Iterator[bytes]:
        held = b""
        with gzip.GzipFile(fileobj=packed) as opened:
            try:
                # Unlike read, read1 loses nothing that came before a cut.
                for data in iter(functools.partial(opened.read1, BLOCK), b""):
                    held += data
                    if len(held) >= BLOCK:
                        yield held
                        held = b""
            except EOFError:
                if not self.request.is_log:
                    raise ValueError(
                        "this gzip file is damaged or cut off; fetch it again"
                    ) from None
                self.is_cut = True
                self.request.notes.remark("A gzip file is cut off; it was read up to the cut.")
        yield held


def _members(archive: zipfile.ZipFile, request: Request) -> dict[str, File]:
    entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    request.budget.check_size(sum(entry.file_size for entry in entries))
    if len(entries) > _MAX_MEMBERS:
        raise ValueError(f"it holds over {_MAX_MEMBERS:,} files; unpack the ones to read")
    in_lower_case: dict[str, File] = {}

    def beside(name: str) -> File | None:
        return in_lower_case.get(name.lower())

    members = {}
    for entry in entries:
        # Only deflate stops at the size that a member declares.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("this archive has an unusual compression; unpack it")
        file = File(entry.filename, functools.partial(archive.open, entry), entry.file_size, beside)
        members[entry.filename] = file
        in_lower_case[entry.filename.lower()] = file
    return members
