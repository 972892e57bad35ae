"""A log as pieces of text, unpacked and decoded, and the limits on its size."""

import codecs
import contextlib
import gzip
import io
import itertools
import zlib
from collections.abc import Iterator
from pathlib import Path

from lambdaopt.files.opening import check_text, wide_encoding

MAX_BYTES = 2 * 10**9
MAX_RECEPTIONS = 10_000_000
MAX_RECORD = 2 * 10**6
PIECE = 2**18


def check_count(count: int, what: str) -> None:
    if count > MAX_RECEPTIONS:
        raise ValueError(f"it has over {MAX_RECEPTIONS:,} {what}, the limit; keep a shorter period")


def too_long(what: str) -> ValueError:
    return ValueError(
        f"{what} is over the limit of {MAX_RECORD // 10**6} MB; check its line ends and quotes"
    )


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"it is over the limit of {MAX_BYTES // 10**9} GB, unpacked; keep a shorter period"
        )


class Stream:
    """Pieces of text with plain line ends. `head` is the start, to tell the form by.

    Bytes that are not UTF-8 become surrogates, so names in any code page stay distinct.
    `cut` says, once all is read, that a gzip file ended early.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.cut = path, False
        self._rest = self._pieces()
        self.head = next(self._rest, "") + next(self._rest, "")

    def __iter__(self) -> Iterator[str]:
        return itertools.chain([self.head], self._rest)

    def survey(self, mark: str, what: str) -> None:
        """Refuses a file past the limits before it is parsed. Each `mark` stands for one item.

        A pipe cannot be read twice, so there the limits hold only as it is parsed.
        """
        if self.path.is_file():
            count, barren, wanted = 0, 0, mark.encode()
            for data in self._unpacked():
                count += (found := data.count(wanted))
                check_count(count - 1, what)
                # The parser is quicker to say what is wrong with so long a stretch.
                if (barren := 0 if found else barren + len(data)) > 4 * MAX_RECORD:
                    return

    def _unpacked(self) -> Iterator[bytes]:
        try:
            _check_size(self.path.stat().st_size)
            with contextlib.ExitStack() as stack:
                file = stack.enter_context(self.path.open("rb"))
                source: io.BufferedIOBase = file
                if file.peek(2).startswith(b"\x1f\x8b"):
                    source = stack.enter_context(gzip.GzipFile(fileobj=file))
                size, held = 0, bytearray()
                try:
                    # Unlike read, read1 loses nothing that came before a cut.
                    while data := source.read1(PIECE):
                        held += data
                        _check_size(size := size + len(data))
                        if len(held) >= PIECE:
                            yield bytes(held)
                            held.clear()
                except EOFError:
                    self.cut = True
                yield bytes(held)
        except (gzip.BadGzipFile, zlib.error) as error:
            raise ValueError(f"its gzip data is damaged ({error}); copy it again") from error
        except OSError as error:
            raise ValueError(f"cannot read it: {error.strerror}") from error

    def _pieces(self) -> Iterator[str]:
        unpacked = self._unpacked()
        first = next(unpacked)
        decoder = io.IncrementalNewlineDecoder(_decoder(first), translate=True)
        for data in itertools.chain([first], unpacked):
            # Joined files have marks inside, and a crash can leave zeros at the end.
            text = decoder.decode(data).replace("\ufeff", "").replace("\x1a", "")
            if data is first:
                check_text(text[:1000])
            yield text.replace("\0", "")
        yield decoder.decode(b"", final=True)


def _decoder(start: bytes) -> codecs.IncrementalDecoder:
    encoding = wide_encoding(start)
    errors = "replace" if encoding else "surrogateescape"
    return codecs.getincrementaldecoder(encoding or "utf-8")(errors)
