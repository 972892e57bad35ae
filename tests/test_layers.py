import ast
import functools
import graphlib

import lambdaopt as lo
from tests.helpers import ROOT

# A part may import only from the rows above its own.
LAYERS = [
    {"_version"},
    {"common"},
    {"model"},
    {"analysis", "optimizers", "simulation", "files"},
    {"exact", "running"},
    {"results"},
    {"asymptotic", "calling"},
    {"measuring"},
    {"designing", "prediction"},
    {"tasks"},
    {"plots"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]


def layer(part):
    return next(index for index, parts in enumerate(LAYERS) if part in parts)


@functools.cache
def imports():
    return list(_imports())


def _imports():
    for path in (ROOT / "lambdaopt").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            parts = path.relative_to(ROOT / "lambdaopt").with_suffix("").parts
            if isinstance(node, ast.ImportFrom):
                yield from ((parts, f"{node.module}.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((parts, alias.name) for alias in node.names)


def test_imports_point_one_way():
    for parts, name in imports():
        package, target, *_ = [*name.split("."), "__init__"]
        if package == "lambdaopt" and target != parts[0]:
            assert layer(target) < layer(parts[0]), (parts, name)


def test_numba_stays_in_the_kernels():
    users = {parts[:2] for parts, name in imports() if name.startswith(("numba", "llvmlite"))}
    assert users == {("simulation", "kernels")}


def test_there_is_no_circle_of_imports():
    """Those inside functions and for type checkers count too."""
    names = {parts: ".".join(("lambdaopt", *parts)) for parts, _ in imports()}
    needs = {name.removesuffix(".__init__"): set() for name in names.values()}
    for parts, name in imports():
        module = name if name in needs else name.rpartition(".")[0]
        needs[names[parts].removesuffix(".__init__")].add(module)
    assert "lambdaopt.model.network" in needs["lambdaopt.simulation.job"]
    graphlib.TopologicalSorter(needs).prepare()  # Raises CycleError, which names the circle.


def test_no_part_hides_a_public_name():
    """Importing a part makes it an attribute of the package, in place of any function."""
    assert not {path.stem for path in (ROOT / "lambdaopt").iterdir()} & set(lo.__all__)


def test_tasks_holds_one_file_for_each_public_function():
    files = {path.stem for path in (ROOT / "lambdaopt/tasks").glob("[!_]*")}
    assert files - set(lo.__all__) == {"runs"}
