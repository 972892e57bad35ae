import ast
import functools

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
    {"design", "designing", "prediction"},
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
