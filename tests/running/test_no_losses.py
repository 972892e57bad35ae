"""The note for a point that can never meet a relative precision."""

import math

import pytest

import lambdaopt as lo

# One user alone at a single station is never lost.
LINE = "simulate x^2 --single-station --workers 1 --max-time 0.4"


def test_a_point_with_no_losses_gets_one_note(cli):
    status, _, said = cli(LINE, "--users", "1,30")
    said = " ".join(said.split())
    assert status == 0 and said.count("only a bound so far") == 1
    assert "(1 user)" in said and "time cap of 0.4 s" in said and "--frames" in said


@pytest.mark.parametrize("more", ["--users 30 --precision 1e-6", "--users 1 --frames 1e12"])
def test_other_long_runs_get_none(more, cli):
    status, _, said = cli(f"{LINE} {more}")
    assert status == 0 and "bound" not in said


def test_the_note_comes_while_an_endless_run_goes_on(caplog, monkeypatch):
    monkeypatch.setattr("lambdaopt.running.no_losses._QUIET_SECONDS", 0.1)
    caplog.set_level("INFO", "lambdaopt")

    def heed(done, message):
        if "Ctrl-C may be all that can end the run" in caplog.text:
            raise KeyboardInterrupt
        assert len(message) < len("1,000,000,000 frames")

    network = lo.Network(single_station=True)
    found = lo.simulate("x^2", network, users=1, max_time=math.inf, workers=1, progress=heed)
    assert (found.stopped_by, found.points[0].lost) == ("interrupt", 0)
