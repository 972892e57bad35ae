"""JSON of any size as a stream of small values.

A value that fits the window is parsed whole. A larger one, or one that is cut off, is opened, and
its elements or members are taken in the same way.
"""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any

from lambdaopt.files.logs.heard import Notes
from lambdaopt.files.logs.stream import MAX_RECORD, Stream, check_count, too_long

_MAX_DEPTH = 30
_MAX_DAMAGED = 1000
_SPACE = re.compile(r"\s*")
_GAP = re.compile(r"[\s,]*")
_ARRAY = re.compile(r'\[\s*(?:[{\["\]]|\Z)')
# What stands before an event on its line, such as a time or an MQTT topic.
_PREFIX = re.compile(r"[^{\n]*")
_STUMP = re.compile(r"[\w.+\\-]*\s*\Z")
_decode = json.JSONDecoder().raw_decode


class _CutError(Exception):
    """The file ends inside a value."""


class Values:
    """Yields each value, and whether it is a record: a line or an element, not a lone member.

    A member whose key is in `whole` is never opened, and counts only if its object is complete.
    """

    def __init__(self, stream: Stream, whole: Collection[str], notes: Notes) -> None:
        self._pieces, self._whole, self._notes = iter(stream), whole, notes
        self._text, self._at, self._ended = "", 0, False
        self._lines = self._damaged = self._count = 0

    def __iter__(self) -> Iterator[tuple[Any, bool]]:
        by_line = False
        try:
            while first := self._next(_GAP):
                text, start = self._text, self._at
                if first != "{" and not _ARRAY.match(text, start):
                    self._pass_prefix()
                    continue
                self._count += 1
                check_count(self._count, "events")
                try:
                    value, self._at = _decode(text, start)
                except (ValueError, RecursionError):
                    if first == "{" and self._is_lone_line(by_line):
                        self._pass_damaged()
                    else:
                        yield from self._opened(1)
                else:
                    by_line = by_line or text.find("\n", start, self._at) < 0
                    yield value, True
        except _CutError:
            self._notes.skip("record", "cut off at the end")

    def _next(self, gap: re.Pattern[str]) -> str:
        """The first character after a gap, with a full window behind it; empty at the end."""
        for _ in range(4):
            self._at = _end(gap, self._text, self._at)
            if self._ended or len(self._text) - self._at >= MAX_RECORD:
                return self._text[self._at : self._at + 1]
            self._lines += self._text.count("\n", 0, self._at)
            parts, size = [self._text[self._at :]], 0
            for piece in self._pieces:
                parts.append(piece)
                if (size := size + len(piece)) >= 2 * MAX_RECORD:
                    break
            else:
                self._ended = True
            self._text, self._at = "".join(parts), 0
        raise too_long(f"the blank space at {self._line(0)}")

    def _line(self, at: int) -> str:
        return f"line {self._lines + self._text.count(chr(10), 0, at) + 1:,}"

    def _pass_prefix(self) -> None:
        end = _end(_PREFIX, self._text, self._at)
        if end - self._at >= MAX_RECORD:
            raise too_long(self._line(self._at))
        if not self._text.startswith("{", end):
            self._notes.skip("line", "with no JSON")
            self._count += 1
            check_count(self._count, "lines")
        self._at = end

    def _is_lone_line(self, by_line: bool) -> bool:
        """Whether the line that failed is one of JSON Lines, rather than a document's start."""
        text, end = self._text, self._text.find("\n", self._at)
        if end < 0:
            return by_line and self._ended
        if by_line:
            return text[self._at : end].strip() != "{"
        try:
            after = _decode(text, _end(_PREFIX, text, end + 1))[1]
        except (ValueError, RecursionError):
            return False
        opens = text[self._at : end].rstrip().endswith(("[", "{"))
        return not opens and text.startswith("\n", after) and text.find("\n", end + 1) == after

    def _pass_damaged(self) -> None:
        end = self._text.find("\n", self._at)
        if self._ended and (end < 0 or _end(_SPACE, self._text, end) == len(self._text)):
            self._notes.skip("line", "cut off at the end")
        else:
            self._damaged += 1
            if self._damaged > min(_MAX_DAMAGED, 10 + self._count // 10):
                raise ValueError(
                    f"{self._damaged:,} lines up to {self._line(self._at)} are not valid JSON; "
                    "export the log again, or remove them"
                )
            self._notes.skip("line", "of damaged JSON")
        self._at = end if end >= 0 else len(self._text)

    def _opened(self, depth: int) -> Iterator[tuple[Any, bool]]:
        if depth > _MAX_DEPTH:
            raise ValueError(f"{self._line(self._at)} is nested too deeply; give a server's log")
        is_array, held = self._text[self._at] == "[", {}
        self._at += 1
        while self._next(_GAP) != ("]" if is_array else "}"):
            self._count += 1
            check_count(self._count, "events")
            key = "" if is_array else self._key()
            try:
                value, self._at = _decode(self._text, self._at)
            except (ValueError, RecursionError) as error:
                if key in self._whole or not self._text.startswith(("[", "{"), self._at):
                    raise self._fault(error) from error
                yield from self._opened(depth + 1)
            else:
                if key in self._whole:
                    held[key] = value
                else:
                    yield (value, True) if is_array else ({key: value}, False)
        self._at += 1
        if held:
            yield held, False

    def _key(self) -> str:
        try:
            key, self._at = _decode(self._text, self._at)
        except (ValueError, RecursionError) as error:
            raise self._fault(error) from error
        if self._next(_SPACE) != ":" or not isinstance(key, str):
            raise self._fault(json.JSONDecodeError("Expecting a key", self._text, self._at))
        self._at += 1
        self._next(_SPACE)
        return key

    def _fault(self, error: Exception) -> Exception:
        at, problem = getattr(error, "pos", self._at), getattr(error, "msg", "Too large a value")
        if problem.startswith("Unterminated") or _STUMP.match(self._text, at):
            return _CutError() if self._ended else too_long(f"an event on {self._line(at)}")
        return ValueError(
            f"{self._line(at)} is not valid JSON ({problem.lower().removesuffix(' at')}, "
            f"at {self._text[at : at + 20]!a}); correct it, or export the log again"
        )


def _end(pattern: re.Pattern[str], text: str, at: int) -> int:
    found = pattern.match(text, at)
    return found.end() if found else at
