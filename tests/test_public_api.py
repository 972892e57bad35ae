import ast
import json

import lambdaopt as lo
from tests.helpers import ROOT
from tests.public_api import RECORD, broken, current, merged


def test_the_public_interface_is_kept_and_recorded():
    recorded, now = json.loads(RECORD.read_text()), current()
    assert broken(recorded, now) == []
    assert merged(recorded, now) == recorded, (
        "record the additions with: python -m tests.public_api"
    )


def test_a_break_is_told_from_an_addition():
    recorded = {"f": ["a at 0 required", "b=1"], "g": []}
    assert broken(recorded, {"f": ["a at 0 required", "b=1", "c=2"], "g": [], "h": []}) == []
    assert broken(recorded, {"f": ["a=None at 0", "b=1"], "g": []}) == []
    now = {"f": ["a at 0 required", "b=2", "c required"]}
    assert broken(recorded, now) == ["f: b=1", "f: c required", "g"]


def test_type_checkers_see_the_names_that_python_does():
    stub = ast.parse((ROOT / "lambdaopt/__init__.pyi").read_text(encoding="utf-8"))
    [listed] = [node.value for node in stub.body if isinstance(node, ast.Assign)]
    assert sorted(ast.literal_eval(listed)) == sorted(lo.__all__)
