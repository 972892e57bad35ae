"""Whether the machines of a Dask cluster have this version of lambdaopt.

Only functions that the other side can import are sent. Any other travels as bytecode, which
crashes another Python. The question itself needs just the standard library.
"""

import dataclasses
import pickle
import pkgutil
from collections.abc import Iterable
from typing import Any

from lambdaopt._version import __version__
from lambdaopt.common.errors import RunError
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.job import STREAM_VERSION, Job

_QUESTION = pkgutil.resolve_name, "lambdaopt:__version__"


def check_scheduler(client: Any) -> None:
    try:
        answer = client.run_on_scheduler(*_QUESTION)
    except Exception as error:
        answer = error
    _judge(f"the Dask scheduler {client.scheduler.address}", answer)


def check_workers(client: Any, addresses: Iterable[str]) -> None:
    for address, answer in client.run(*_QUESTION, workers=[*addresses], on_error="return").items():
        _judge(f"worker {address}", answer)


def _judge(who: str, answer: object) -> None:
    """Any other failure is that of a machine that has left, which is no reason to stop."""
    if isinstance(answer, ImportError | AttributeError):
        raise _mismatch(who, _lacking(answer), __version__)
    if isinstance(answer, str) and answer != __version__:
        raise _mismatch(who, f"lambdaopt {answer}", __version__)


def _lacking(error: BaseException) -> str:
    missing = str(error) == "No module named 'lambdaopt'"
    return "no lambdaopt" if missing else f"a lambdaopt that does not load ({error})"


def _mismatch(who: str, has: str, ours: str) -> RunError:
    return RunError(
        f"{who} has {has}, but this run needs lambdaopt {ours}; install that version on the "
        "scheduler and on every worker"
    )


@dataclasses.dataclass(frozen=True)
class Order:
    """A batch, which is simulated by the act of unpickling it.

    A worker that cannot unpickle a task shuts down, and nobody learns why. So the task is only
    `pickle.loads` with these bytes, and a missing lambdaopt is an error that comes back.
    """

    job: Job
    first: int
    frames: int

    def __reduce__(self) -> tuple[Any, ...]:
        return _checked_batch, (__version__, STREAM_VERSION, self.job, self.first, self.frames)

    def task(self) -> tuple[Any, bytes]:
        return pickle.loads, pickle.dumps(self, protocol=5)


def _checked_batch(version: str, stream: int, job: Job, first: int, frames: int) -> Counts:
    """A worker that joins in mid-run can get a batch before it is asked, so each checks again."""
    if (version, stream) != (__version__, STREAM_VERSION):
        from distributed import get_worker

        raise _mismatch(f"worker {get_worker().address}", f"lambdaopt {__version__}", version)
    return run_batch(job, first, frames)
