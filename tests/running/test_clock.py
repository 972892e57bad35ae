"""The time cap does not count compilation, also of a kernel that a call needs only later."""

import types
from concurrent.futures import Future

import pytest

import lambdaopt as lo
from lambdaopt.common.progress import silent
from lambdaopt.running import runner as running
from lambdaopt.running.threads import Threads
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.job import Job
from tests.helpers import PAPER


def test_the_clock_stands_still_while_a_second_kernel_compiles(monkeypatch):
    now = 0.0
    compiled = set()

    class Immediate(Threads):
        def submit(self, job, first, frames):
            future = Future()
            future.kernel = job.sizes().method
            future.set_result(run_batch(job, first, frames))
            return future

    def wait(futures, timeout):
        """A batch takes a second on a made-up clock, and a kernel's first takes a minute."""
        nonlocal now
        now += 1 if futures[0].kernel in compiled else 60
        compiled.add(futures[0].kernel)
        return types.SimpleNamespace(done=futures)

    monkeypatch.setattr(running, "wait", wait)
    monkeypatch.setattr(running, "time", types.SimpleNamespace(monotonic=lambda: now))
    runner = running.Runner(Immediate(1), None, silent)
    for fewest in (1, 400, 1, 400):
        job = Job(PAPER, lo.DegreeDistribution("x^2"), "spatio-temporal", fewest, 400, seed=0)
        runner.run([running.Run(job, frames=1)])
    assert len(compiled) == 2
    assert runner.elapsed == pytest.approx(2)
