"""A sweep beside one of its points, as whole commands."""

from benchmarks.timing import Bench, Timer, python, timed


def _command(line: str) -> Timer:
    return timed(lambda: python(["-m", "lambdaopt", *line.split()]))


def sweep(bench: Bench) -> None:
    deltas = bench.size("0.2:10:0.2", "3")
    bench.ratio(
        f"optimize --sweep delta={deltas} / optimize --delta 3",
        _command(f"optimize --sweep delta={deltas}"),
        _command("optimize --delta 3"),
    )


PARTS = {"sweep": sweep}
