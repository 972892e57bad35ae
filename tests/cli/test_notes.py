"""An option that changes nothing is named in a note, and one that counts is not."""

import pytest

VERIFY = "optimize --verify --delta 6 --stations 10 --slots 10 --frames 20"
RAYLEIGH = "--single-station --channel fading --shadowing 0"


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
        ("predict x^2 --delta 3", "--slots 7"),
        ("predict x^2 --delta 3", "--traffic poisson"),
    ],
)
def test_an_idle_option_gets_a_note(cli, line, idle):
    (_, without, silence), (status, out, note) = cli(line), cli(f"{line} {idle}")
    assert status == 0 and f"{idle.split()[0]} changes nothing" in note
    assert "changes nothing" not in silence
    assert out.split("\n\n")[1:] == without.split("\n\n")[1:]


@pytest.mark.parametrize(
    "line",
    [
        "optimize --radius 0.1 --stations 7 --slots 4",
        "optimize --delta 3 --method random --budget 20 --seed 1",
        "predict x^2 --delta 3 --stations 7 --slots 7 --users 10",
        "predict x --delta 3 --stations 70 --slots 7 --decoder non-cooperative --load 0.1",
    ],
)
def test_an_option_that_counts_gets_none(cli, line):
    assert cli(line)[::2] == (0, "")
