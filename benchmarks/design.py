"""How near `design` comes to the best known answers, over many seeds, and how long it takes.

Each answer is judged on fresh frames, or for a single station by its exact loss rate. The whole
part takes about an hour on one core, and as long again beside another version.
"""

import functools
import json
import math
import statistics
import sys
import time

import lambdaopt as lo
from benchmarks.design_cases import BEST_KNOWN, Case, all_cases
from benchmarks.timing import HERE, Bench, python

# The constants of the search were tuned on lower seeds.
SEEDS = range(40, 50)
_QUICK = {"budget": 1, "frames": 20}


def answer(name: str, seed: int, **options: int) -> tuple[list[str], float]:
    """Return what a simulated design for a case deploys, and the seconds of processor time."""
    case = all_cases()[name]
    run = {"evaluation": "simulation", "seed": seed, "workers": 1, "max_time": math.inf}
    began = time.process_time()
    best = lo.design(case.network, **case.options, **run, **options)
    seconds = time.process_time() - began
    return [str(each.distribution) for each in best.classes or [best]], seconds


def _answers(name: str, program: str) -> list[tuple[list[str], float]]:
    """Return the answer for each seed from a Python's own version, after a call that compiles."""
    code = (
        f"import json, sys; import lambdaopt; sys.path.append({str(HERE.parent)!r}); "
        f"from benchmarks.design import answer; answer({name!r}, 0, **{_QUICK}); "
        f"print(json.dumps([answer({name!r}, seed) for seed in {SEEDS}]))"
    )
    return json.loads(python(["-c", code], program))


def _report(
    bench: Bench, label: str, case: Case, best: list[str], answers: list[tuple[list[str], float]]
) -> None:
    value = functools.cache(lambda sent: case.value(list(sent)))
    values = [value(tuple(sent)) for sent, _ in answers]
    shortfalls = [100 * max(case.shortfall(each, value(tuple(best))), 0.0) for each in values]
    detail = f"worst {max(shortfalls):.2f}%; {min(values):.4g} to {max(values):.4g}"
    overshoots = [each for each in (case.overshoot(sent) for sent, _ in answers) if each > 0]
    if overshoots:
        detail += f"; {len(overshoots)} over the target, by up to {max(overshoots):.1%}"
    detail += f"; {statistics.median(seconds for _, seconds in answers):.1f} s"
    bench.note(f"{label}, median shortfall in %", statistics.median(shortfalls), detail)


def design(bench: Bench) -> None:
    """Print each case's median and worst shortfall from the best known answer, and its time."""
    for name in bench.size(list(all_cases()), ["single, max load", "single, least energy"]):
        report = functools.partial(_report, bench, case=all_cases()[name], best=BEST_KNOWN[name])
        if bench.quick:
            report(label=name, answers=[answer(name, 0, **_QUICK)])
            continue
        report(label=name, answers=_answers(name, sys.executable))
        if bench.other:
            report(label="    the other version", answers=_answers(name, bench.other))


PARTS = {"design": design}
