"""JSON as it comes: one document, one to a line, or wrapped in a script."""

import contextlib
import json
import re
from typing import Any

from lambdaopt.files.opening import check_count

_GAP = r"(?:[\s\x1e;,)]|```\w*|//.*|#.*|/\*(?s:.*?)\*/)*+"
_WRAPPER = r"(?:export default |(?:(?:export|var|let|const) +)*([\w$.]+) *(?:=|\() *)?\s*"
_OPENING = re.compile(_GAP + _WRAPPER)
_JSON = re.compile(r"\{\s*[\"}']|\[\s*[{\[\]]")
_SCRIPT = re.compile(r"\{\s*\w+\s*:")
_LOOSE = re.compile(
    r"""(?P<string>"(?:[^"\\\n]|\\.)*+"?)|'(?P<single>(?:[^'\\\n]|\\.)*+)'|\b(?P<key>\w++)(?=\s*:)"""
    r"|//.*|,(?=\s*+[\]}])|\b(?:True|False|None|undefined)\b"
)
_WORDS = {"True": "true", "False": "false", "None": "null", "undefined": "null"}


def looks_like_json(text: str) -> bool:
    start = _start(text, 0).end()
    return bool(_JSON.match(text, start) or _SCRIPT.match(text, start))


def _start(text: str, position: int) -> re.Match[str]:
    found = _OPENING.match(text, position)
    assert found  # Every part of the pattern may be empty.
    return found


def parse(text: str) -> Any:
    """Several documents come as a list, or as an object if a script gives them different names."""
    check_count(max(map(text.count, ('"coordinates"', '"lat"', '"latitude"', '"x"'))), "features")
    try:
        return _documents(text)
    except json.JSONDecodeError as error:
        with contextlib.suppress(json.JSONDecodeError):
            return _documents(_LOOSE.sub(_strict, text))
        raise ValueError(f"line {error.lineno} is not valid JSON: {error.msg}") from None


def _strict(token: re.Match[str]) -> str:
    """JSON for what JavaScript and Python also allow."""
    if token["key"] or token["single"] is not None:
        return json.dumps(token["key"] or token["single"])
    return token["string"] or _WORDS.get(token[0], "")


def _documents(text: str) -> Any:
    decoder = json.JSONDecoder(object_pairs_hook=_object)
    documents, names, start = [], [], _start(text, 0)
    while start.end() < len(text):
        document, position = decoder.raw_decode(text, start.end())
        documents.append(document)
        names.append(start[1])
        start = _start(text, position)
    if len(documents) > 1 and all(names) and len(set(names)) == len(names):
        return dict(zip(names, documents, strict=True))
    return documents[0] if len(documents) == 1 else documents


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Two stations under one name are both kept."""
    members = dict(pairs)
    if len(members) < len(pairs):
        members = {}
        for index, (key, value) in enumerate(pairs):
            members[f"{key} {index}" if key in members else key] = value
    return members
