"""An option that changes nothing is named in a note, and one that counts is not."""

import re

import pytest

VERIFY = "optimize --verify --delta 6 --stations 10 --slots 10 --frames 20"
RAYLEIGH = "--single-station --channel fading --shadowing 0"
ALONE = "--single-station --slots 10"
MANY = "--delta 6 --stations 10 --slots 10"
EXACT = f"design {ALONE} --target-plr 0.01 --budget 20"
ONE_LOAD = "simulate x^2 --users 8 --frames 50"


def figures(printed):
    """All but the paragraphs that repeat the setting."""
    return [part for part in printed.split("\n\n") if not re.search("decoding|Receiver", part)]


@pytest.mark.parametrize(
    ("line", "idle"),
    [
        ("optimize --delta 3", "--budget 10"),
        ("optimize --delta 3", "--seed 0"),
        ("optimize --delta 3", "--stations 40"),
        ("optimize --delta 3", "--slots 40"),
        ("optimize --delta 3 --degrees 2,3", "--max-degree 5"),
        ("optimize --delta 3 --method grid --budget 20", "--seed 1"),
        (f"{VERIFY} --seed 1", "--budget 10"),
        ("threshold x^2 --delta 3", "--stations 7"),
        ("threshold x^2 --single-station", "--stations 7"),
        (f"threshold x^2 {RAYLEIGH}", "--path-loss 3"),
        ("predict x^2 --delta 3", "--stations 7"),
        ("predict x^2 --delta 3", "--boundary torus"),
        ("predict x^2 --delta 3", "--traffic poisson"),
        ("predict x^2 --single-station", "--decoder temporal"),
        ("optimize --delta 0.5", "--max-mean-degree 8"),
        (f"{ONE_LOAD} {ALONE}", "--boundary torus"),
        (f"{ONE_LOAD} {ALONE}", "--decoder temporal"),
        (f"{ONE_LOAD} {ALONE} --channel fading", "--path-loss 3"),
        (f"{ONE_LOAD} {ALONE} --decoder spatial", "--max-rounds 1"),
        (f"{ONE_LOAD} {MANY} --decoder non-cooperative", "--max-rounds 1"),
        (f"{ONE_LOAD} {MANY}", "--target-plr 0.05"),
        (f"{ONE_LOAD} --slots 4 --channel fading --decoder non-cooperative", "--residual 0.5"),
        (f"{ONE_LOAD} --slots 4 --channel fading --decoder non-cooperative", "--radius 0.1"),
        (f"verify x^2 {ALONE} --frames 50", "--boundary torus"),
        (f"optimize --verify {RAYLEIGH} --slots 10 --frames 20", "--path-loss 3"),
        (EXACT, "--boundary torus"),
        (EXACT, "--seed 1"),
        (EXACT, "--precision 0.1"),
        (EXACT, "--workers 1"),
        (EXACT, "--max-mean-degree 9"),
        (f"{EXACT} --degrees 2,3", "--max-degree 5"),
    ],
)
def test_an_unused_option_gets_a_note(cli, line, idle):
    (_, without, silence), (status, out, note) = cli(line), cli(f"{line} {idle}")
    assert status == 0 and note.count(f"{idle.split()[0]} changes nothing") == 1
    assert "changes nothing" not in silence
    assert figures(out) == figures(without) != []


@pytest.mark.parametrize(
    "line",
    [
        "optimize --radius 0.1 --stations 7 --slots 4",
        "optimize --delta 3 --method random --budget 20 --seed 1",
        "predict x^2 --delta 3 --stations 7 --slots 7 --users 10",
        "predict x --delta 3 --stations 70 --slots 7 --decoder non-cooperative --load 0.1",
        f"{ONE_LOAD} {MANY} --boundary torus --decoder spatial --max-rounds 1",
        f"{ONE_LOAD} {MANY} --channel fading --decoder temporal --residual 0.5 --path-loss 3",
        f"simulate x^2 {ALONE} --users 2,8 --frames 50 --target-plr 0.05",
        f"{EXACT} --method random --seed 1 --max-mean-degree 3",
    ],
)
def test_an_option_that_counts_gets_none(cli, line):
    status, _, note = cli(line)
    expected = ("compiling", "no error_floor", "to measure it")
    assert status == 0
    assert all(any(words in each for words in expected) for each in note.split("note:")[1:])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"design {ALONE} --budget 1 --frames 20", "--frames makes design simulate"),
        ("predict x --delta 3 --decoder non-cooperative --load 0.1 --traffic poisson", "no finite"),
        (f"design {ALONE} --target-plr 1e-3 --max-degree 4", "even two users miss"),
        (
            "design --single-station --slots 20 --target-plr 0.01 --max-degree 3",
            "leans on degree 3",
        ),
    ],
)
def test_an_option_that_stands_in_the_way_is_named(cli, line, words):
    assert words in (note := cli(line)[2]) and "changes nothing" not in note


def test_a_resumed_run_says_so(cli):
    line = f"simulate x^2 {ALONE} --frames 50 --store runs.db"
    assert ["resuming" in cli(line, "--seed", seed)[2] for seed in (0, 0, 1)] == [
        False,
        True,
        False,
    ]
