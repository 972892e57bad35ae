"""`help()` is where library users look, so each public name is documented in numpydoc form."""

import dataclasses
import inspect
import re

import pytest

import lambdaopt as lo

PUBLIC = {name: getattr(lo, name) for name in lo.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
CLASSES = [name for name, value in PUBLIC.items() if inspect.isclass(value)]
FORMULAS = [name for name in FUNCTIONS if PUBLIC[name].__module__.startswith("lambdaopt.analysis")]
MAIN_FUNCTIONS = ["threshold", "optimize", "predict", "simulate", "verify", "design", "sweep"]
MAIN_FUNCTIONS += ["retries", "rank_stations"]


def sections(docstring):
    """The text under each underlined heading."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.cleandoc(docstring or ""), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def entries(docstring):
    """The parameters and attributes that a docstring describes."""
    found = sections(docstring)
    text = "".join(found.get(name, "") for name in ("Parameters", "Other Parameters", "Attributes"))
    headings = re.findall(r"^([*\w, ]+?)(?: :.*)?\n +\S", text, flags=re.MULTILINE)
    return {name.strip(" *") for heading in headings for name in heading.split(",")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_result_and_errors(name):
    function = PUBLIC[name]
    signature = inspect.signature(function)
    assert set(signature.parameters) - entries(function.__doc__) == set()
    if signature.return_annotation not in (None, "None"):
        assert "Returns" in sections(function.__doc__)
    if signature.parameters:
        assert "Raises" in sections(function.__doc__)


@pytest.mark.parametrize("name", MAIN_FUNCTIONS)
def test_a_main_function_has_an_example(name):
    """pytest runs the examples, as doctests."""
    assert f"{name}(" in sections(PUBLIC[name].__doc__).get("Examples", "")


@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_names_its_source(name):
    words = " ".join(PUBLIC[name].__doc__.split())
    assert re.search(r"\(20\d\d\)|area theorem", words)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_its_fields(name):
    """Fields that come from a public base may be left to that base."""
    kind = PUBLIC[name]
    assert kind.__doc__
    if dataclasses.is_dataclass(kind):
        fields = {field.name for field in dataclasses.fields(kind)}
    else:
        fields = set(kind.__annotations__) if issubclass(kind, dict) else set()
    public_bases = [base for base in kind.__mro__ if base.__name__ in CLASSES]
    documented = {entry for base in public_bases for entry in entries(base.__doc__)}
    assert {field for field in fields if not field.startswith("_")} - documented == set()
