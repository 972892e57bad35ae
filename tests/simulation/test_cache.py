"""The cache of compiled kernels never runs code that is stale, damaged or meant for another key."""

import importlib.util
import sys
import types

import numba
import numpy as np
import pytest
from numba.core import caching

from lambdaopt.simulation.kernels import cache, jit, pipeline, short_way
from lambdaopt.simulation.kernels.stock_way import StockWay

SOURCE = """
from constants_elsewhere import FACTOR
from lambdaopt.simulation.kernels.jit import entry

@entry
def scaled(x):
    return FACTOR * x
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Gives a small entry point as a new process would have it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "small.py"
    source.write_text(SOURCE)

    def fresh(factor=3):
        monkeypatch.setitem(
            sys.modules, "constants_elsewhere", types.SimpleNamespace(FACTOR=factor)
        )
        spec = importlib.util.spec_from_file_location("small", source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "small", module)
        spec.loader.exec_module(module)
        return module.scaled

    return fresh


def was_cached(scaled):
    assert repr(scaled(5)) == "15"
    return bool(scaled.stats.cache_hits)


def test_a_constant_from_another_module_is_part_of_the_key(load):
    assert not was_cached(load(factor=3))
    assert load(factor=4)(5) == 20
    assert was_cached(load(factor=3))


def test_the_code_for_other_types_is_not_run(load, tmp_path):
    assert not was_cached(load())
    [for_integers] = tmp_path.rglob("*.nbc")
    assert load()(0.5) == 1.5
    [for_floats] = set(tmp_path.rglob("*.nbc")) - {for_integers}

    for_integers.write_bytes(for_floats.read_bytes())
    assert not was_cached(load())
    assert was_cached(load())


def flipped(data):
    """One wrong byte of machine code."""
    place = data.index(b"\x7fELF") + 70 if b"\x7fELF" in data else len(data) // 2
    return data[:place] + bytes([data[place] ^ 255]) + data[place + 1 :]


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-20], flipped])
def test_damaged_code_is_compiled_afresh_and_mended(damage, load, tmp_path):
    assert not was_cached(load())
    [file] = tmp_path.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert not was_cached(load())
    assert was_cached(load())


def test_a_cache_that_cannot_be_written_after_all(load, tmp_path, caplog):
    caplog.set_level("INFO", "lambdaopt")
    scaled = load()
    [folder] = (tmp_path / "cache").iterdir()
    folder.rmdir()
    folder.touch()
    assert not was_cached(scaled)
    assert "cannot keep the compiled simulator" in caplog.text
    assert "NUMBA_CACHE_DIR" in caplog.text


def lacking(owner, name):
    return lambda patch: patch.delattr(owner, name)


def failing(owner, name):
    return lambda patch: patch.setattr(owner, name, lambda *arguments: 1 / 0)


@pytest.mark.parametrize(
    "change_numba",
    [
        lambda patch: patch.setitem(sys.modules, short_way.__name__, None),
        lacking(caching, "CompileResultCacheImpl"),
        failing(pipeline._Whole, "_optimize_final_module"),
        failing(pipeline._Part, "add_ir_module"),
        failing(cache.KernelCache, "_key"),
        lambda patch: patch.setattr(cache, "serialize", None),
        lambda patch: patch.setattr(cache.KernelCache, "load_overload", lambda *arguments: None),
    ],
)
def test_numbas_own_way_takes_over_if_a_private_part_fails(change_numba, load, monkeypatch, caplog):
    caplog.set_level("INFO", "lambdaopt")
    change_numba(monkeypatch)
    assert type(jit._choose_way()) is StockWay
    [note] = caplog.messages
    assert f"does not work with numba {numba.__version__}" in note


def test_the_short_way_works_with_this_numba_even_on_a_full_disk(load, monkeypatch, caplog):
    def full(path, content):
        raise OSError("No space left on device")

    caplog.set_level("INFO", "lambdaopt")
    assert type(jit._way) is short_way.ShortWay
    monkeypatch.setattr(cache, "_write_whole", full)
    assert type(jit._choose_way()) is short_way.ShortWay
    assert not caplog.messages


def test_numbas_own_cache_is_used_and_is_never_stale(load, monkeypatch):
    monkeypatch.setattr(jit, "_way", StockWay())
    assert not was_cached(load(factor=3))
    assert load(factor=4)(5) == 20
    assert was_cached(load(factor=3))


def test_numbas_own_way_frees_no_array_that_it_was_lent():
    def corner(arrays):
        table, places = arrays
        return table[places[0], places[1]]

    compiled = StockWay().entry(corner)
    table = np.arange(6).reshape(2, 3)
    references = sys.getrefcount(table)
    for _ in range(100):
        assert compiled((table, np.array([1, 2]))) == 5
    assert sys.getrefcount(table) == references
