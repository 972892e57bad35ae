"""JSON as it comes: one document, one to a line, or wrapped in a script; of any size.

The text passes through a window that holds at least one record of the largest size. A value that
fits the window is parsed whole. In a log, a larger one or one that is cut off is opened, and its
elements or members are taken in the same way.
"""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.text import Text

_MAX_DEPTH = 30
_MAX_DAMAGED = 1000
_RUN_CHARACTERS = 100_000
_TOO_DEEP = "the JSON is nested too deeply; export it again"

_SPACE = re.compile(r"\s*")
_COMMAS = re.compile(r"[\s,]*")
# Between values: space, the punctuation of scripts, code fences and comments.
_GAP = re.compile(r"(?:[\s\x1e;,)]++|```\w*|//.*|#.*|/\*(?s:.*?)\*/)*+")
_VALUE = re.compile(r"""\{|\[\s*(?:[{\["\]]|\Z)""")
# Before an object on its line, such as a time or an MQTT topic.
_PREFIX = re.compile(r"[^{\n]*")
_SCRIPT = r"(?:export default |(?:(?:export|var|let|const) +)*([\w$.]+) *(?:=|\() *)?\s*"
_ASSIGNMENT = re.compile(_SCRIPT + r"(?=[{\[])")
_START = re.compile(
    _GAP.pattern + _SCRIPT + r"""(?:\{\s*(?:["}']|\w+\s*:|\Z)|\[\s*(?:[{\["\]]|\Z))"""
)
_PREFIXED_LINE = re.compile(r'\s*[^{"\n]*[ \t]\{ ?".*\} *$', re.MULTILINE)
_REST_OF_WORD = re.compile(r"[\w.+\\-]*\s*\Z")
# What JavaScript and Python allow and JSON does not. Strings match so as to be left alone.
_LOOSE = re.compile(
    r"""(?P<string>"(?:[^"\\\n]|\\.)*+"?)|'(?P<single>(?:[^'\\\n]|\\.)*+)'|\b(?P<key>\w++)(?=\s*:)"""
    r"|//.*|,(?=\s*+[\]}])|\b(?:True|False|None|undefined)\b"
)
_WORDS = {"True": "true", "False": "false", "None": "null", "undefined": "null"}


class Run(NamedTuple):
    """Some parsed values in a row.

    Attributes
    ----------
    are_records
        Whether they are lines or elements, and not the members of an object.
    name
        The variable to which a script assigns the value.
    """

    values: list[object]
    are_records: bool
    name: str | None = None


class _CutError(Exception):
    """The file ends inside a value."""


def looks_like_json(head: str, request: Request) -> bool:
    """Say whether a text that starts like this is JSON."""
    if _START.match(head):
        return True
    if request.is_log and _PREFIXED_LINE.match(head):
        return True
    return bool(request.json_mark and request.json_mark.search(head))


class JsonValues:
    """The values of a text, which can be gone through once."""

    def __init__(self, text: Text, request: Request) -> None:
        self._pieces = iter(text)
        self._request = request
        self._budget = request.budget
        self._window = ""
        self._at = 0
        self._is_last_window = False
        self._lines_before = 0
        self._count = 0
        self._damaged = 0
        self._no_run_before = 0
        self._has_one_line_values = False
        keep_repeated_keys = None if request.is_log else _with_repeated_keys
        self._decode = json.JSONDecoder(object_pairs_hook=keep_repeated_keys).raw_decode

    def __iter__(self) -> Iterator[Run]:
        try:
            yield from self._values()
        except _CutError:
            self._request.notes.skip("record", "cut off at the end")
        self._budget.use(self._count, "JSON values")

    def _values(self) -> Iterator[Run]:
        while self._skip(_GAP):
            name = None
            if not self._request.is_log:
                name = self._pass_assignment()
            elif not _VALUE.match(self._window, self._at) and not self._pass_prefix():
                continue
            self._count_more(1)
            start = self._at
            try:
                content, self._at = self._decode(self._window, start)
            except (ValueError, RecursionError) as error:
                yield from self._recovered(error, name)
                continue
            if not self._has_one_line_values:
                self._has_one_line_values = self._window.find("\n", start, self._at) < 0
            if name is None and isinstance(content, dict):
                yield Run([content, *self._objects_after("\n")], True, None)
            else:
                yield Run([content], True, name)

    def _objects_after(self, gap: str) -> list[object]:
        """Parse the next objects as one array, if just this gap stands before each.

        Nearly all of a large file goes this way, which is far quicker than one object at a time.
        Whatever is unusual is left to that.
        """
        window = self._window
        start = self._at
        # An object that starts like the next one is its sibling, if the text up to it is valid.
        first_key_end = window.find(":", start, start + 200)
        opening = window[start : first_key_end + 1]
        if start < self._no_run_before or not opening.startswith(gap + "{"):
            return []
        end = window.rfind(opening, start + 1, start + _RUN_CHARACTERS)
        if end < 0:
            return []
        text = window[start + len(gap) : end]
        try:
            objects, length = self._decode(f"[{text if ',' in gap else text.replace(gap, ',')}]")
        except (ValueError, RecursionError):
            objects, length = [], 0
        if length != len(text) + 2 or ("," not in gap and len(objects) != text.count(gap) + 1):
            self._no_run_before = end
            return []
        self._at = end
        self._count_more(len(objects))
        return objects

    def _count_more(self, count: int) -> None:
        self._count += count
        self._budget.check(self._count, "JSON values")

    def _skip(self, gap: re.Pattern[str]) -> str:
        """Pass a gap and fill the window. Return the next character, or "" at the end."""
        max_record = self._budget.max_record
        for _ in range(4):
            self._at = _end(gap, self._window, self._at)
            if self._is_last_window or len(self._window) - self._at >= max_record:
                return self._window[self._at : self._at + 1]
            self._refill()
        raise self._budget.too_long(f"the blank space at {self._line(0)}")

    def _refill(self) -> None:
        self._lines_before += self._window.count("\n", 0, self._at)
        parts = [self._window[self._at :]]
        self._window = ""
        size = 0
        for piece in self._pieces:
            parts.append(piece)
            size += len(piece)
            if size >= 2 * self._budget.max_record:
                break
        else:
            self._is_last_window = True
        self._window = "".join(parts)
        self._no_run_before = 0
        self._at = 0

    def _line(self, at: int) -> str:
        number = self._lines_before + self._window.count("\n", 0, at) + 1
        return f"line {number:,}"

    def _line_end(self) -> int:
        end = self._window.find("\n", self._at)
        return end if end >= 0 else len(self._window)

    def _pass_assignment(self) -> str | None:
        """Pass what a script writes before a value, and return the variable's name."""
        assignment = _ASSIGNMENT.match(self._window, self._at)
        if assignment is None:
            return None
        self._at = assignment.end()
        return assignment[1]

    def _pass_prefix(self) -> bool:
        """Pass the text before a value on this line, and say whether a value follows."""
        start = self._at
        self._at = _end(_PREFIX, self._window, start)
        if self._at - start >= self._budget.max_record:
            raise self._budget.too_long(self._line(start))
        if self._window.startswith("{", self._at):
            return True
        self._request.notes.skip("line", "with no JSON")
        self._count_more(1)
        return False

    def _recovered(self, error: Exception, name: str | None) -> Iterator[Run]:
        """Yield what can be had from a value that did not parse."""
        is_line = self._request.is_log and self._is_one_of_many_lines()
        if is_line or self._is_last_window:
            end = self._line_end() if is_line else len(self._window)
            strict = _LOOSE.sub(_strict, self._window[self._at : end])
            try:
                content, length = self._decode(strict)
            except (ValueError, RecursionError):
                pass
            else:
                if is_line:
                    self._at = end
                else:
                    self._window = self._window[: self._at] + strict
                    self._at += length
                yield Run([content], True, name)
                return
        if is_line:
            self._pass_damaged_line()
        elif self._request.is_log:
            yield from self._opened(depth=1)
        else:
            raise self._invalid(error)

    def _is_one_of_many_lines(self) -> bool:
        """Say whether the value here is one of JSON Lines, and not the start of a document."""
        window = self._window
        end = self._line_end()
        line = window[self._at : end].rstrip()
        if not line.startswith("{") or line == "{":
            return False
        if end == len(window):
            return self._has_one_line_values and self._is_last_window
        if self._has_one_line_values:
            return True
        if line.endswith(("[", "{")):
            return False
        next_end = window.find("\n", end + 1)
        following = window[_end(_PREFIX, window, end + 1) : next_end if next_end >= 0 else None]
        try:
            json.loads(_LOOSE.sub(_strict, following))
        except (ValueError, RecursionError):
            return False
        return True

    def _pass_damaged_line(self) -> None:
        end = self._line_end()
        if self._is_last_window and _end(_SPACE, self._window, end) == len(self._window):
            self._request.notes.skip("line", "cut off at the end")
        else:
            self._damaged += 1
            if self._damaged > min(_MAX_DAMAGED, 10 + self._count // 10):
                raise ValueError(
                    f"{self._damaged:,} lines up to {self._line(self._at)} are not valid JSON; "
                    "export the log again, or remove them"
                )
            self._request.notes.skip("line", "of damaged JSON")
        self._at = end

    def _opened(self, depth: int) -> Iterator[Run]:
        """Yield the elements or members of the array or object that starts here."""
        if depth > _MAX_DEPTH:
            raise ValueError(_TOO_DEEP)
        is_array = self._window[self._at] == "["
        closing = "]" if is_array else "}"
        self._at += 1
        end_of_last = self._at
        while self._skip(_COMMAS) != closing:
            self._count_more(1)
            gap = self._window[end_of_last : self._at][:100]
            if not is_array:
                self._pass_key()
            try:
                content, self._at = self._decode(self._window, self._at)
            except (ValueError, RecursionError) as error:
                if not self._window.startswith(("[", "{"), self._at):
                    raise self._fault(error) from None
                yield from self._opened(depth + 1)
            else:
                # After a refill of the window, `gap` is no gap.
                is_run = is_array and gap.strip() == ","
                yield Run([content, *self._objects_after(gap)] if is_run else [content], is_array)
            end_of_last = self._at
        self._at += 1

    def _pass_key(self) -> None:
        try:
            key, self._at = self._decode(self._window, self._at)
        except (ValueError, RecursionError) as error:
            raise self._fault(error) from None
        if self._skip(_SPACE) != ":" or not isinstance(key, str):
            raise self._fault(json.JSONDecodeError("Expecting a key", self._window, self._at))
        self._at += 1
        self._skip(_SPACE)

    def _fault(self, error: Exception) -> Exception:
        """Tell a value that runs into the window's end from one that is not valid."""
        if isinstance(error, json.JSONDecodeError):
            is_unended = error.msg.startswith("Unterminated")
            if is_unended or _REST_OF_WORD.match(self._window, error.pos):
                if self._is_last_window:
                    return _CutError()
                return self._budget.too_long(f"a record on {self._line(error.pos)}")
        return self._invalid(error)

    def _invalid(self, error: Exception) -> ValueError:
        if isinstance(error, RecursionError):
            return ValueError(_TOO_DEEP)
        at, problem = self._at, "too large a number"
        if isinstance(error, json.JSONDecodeError):
            at, problem = error.pos, error.msg.lower().removesuffix(" at")
        return ValueError(
            f"{self._line(at)} is not valid JSON ({problem}, at {self._window[at : at + 20]!a}); "
            "correct it, or export it again"
        )


def _end(pattern: re.Pattern[str], text: str, at: int) -> int:
    found = pattern.match(text, at)
    return found.end() if found else at


def _strict(token: re.Match[str]) -> str:
    if token["key"]:
        return json.dumps(token["key"])
    if token["single"] is not None:
        return json.dumps(token["single"])
    return token["string"] or _WORDS.get(token[0], "")


def _with_repeated_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Keep both of two stations that are listed under one name."""
    members = dict(pairs)
    if len(members) < len(pairs):
        members = {}
        for index, (key, value) in enumerate(pairs):
            members[f"{key} {index}" if key in members else key] = value
    return members
