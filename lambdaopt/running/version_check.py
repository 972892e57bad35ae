"""Whether the machines of a Dask cluster have this version of lambdaopt.

Only functions that the other side can import are sent. Any other travels as bytecode, which
crashes another Python. So the version is asked for with a function of the standard library.
"""

import dataclasses
import pickle
import pkgutil
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from lambdaopt._version import __version__
from lambdaopt.common.errors import ClusterError
from lambdaopt.running.abandoned import run_unless_abandoned
from lambdaopt.simulation.counts import BatchCounts
from lambdaopt.simulation.job import STREAM_VERSION, Job

if TYPE_CHECKING:
    from distributed import Client

_VERSION_NAME = "lambdaopt:__version__"


def check_scheduler(client: "Client") -> None:
    """Raise ClusterError if the scheduler lacks this version."""
    assert client.scheduler is not None  # It is connected.
    machine = f"the Dask scheduler {client.scheduler.address}"
    try:
        answer = client.run_on_scheduler(pkgutil.resolve_name, _VERSION_NAME)
    except Exception as error:
        answer = error
    _check_answer(machine, answer)


def check_workers(client: "Client", addresses: Iterable[str]) -> None:
    """Raise ClusterError if one of these workers lacks this version."""
    answers = client.run(
        pkgutil.resolve_name, _VERSION_NAME, workers=list(addresses), on_error="return"
    )
    for address, answer in answers.items():
        _check_answer(f"worker {address}", answer)


def _check_answer(machine: str, answer: object) -> None:
    """Judge a machine's version, or the error that asking for it gave.

    An error of any other type is that of a machine that has left, which is no reason to stop.
    """
    if isinstance(answer, ImportError | AttributeError):
        if str(answer) == "No module named 'lambdaopt'":
            raise _mismatch(machine, "no lambdaopt", __version__)
        raise _mismatch(machine, f"a lambdaopt that does not load ({answer})", __version__)
    if isinstance(answer, str) and answer != __version__:
        raise _mismatch(machine, f"lambdaopt {answer}", __version__)


def _mismatch(machine: str, installed: str, needed: str) -> ClusterError:
    return ClusterError(
        f"{machine} has {installed}, but this run needs lambdaopt {needed}; install that version "
        "on the scheduler and on every worker"
    )


@dataclasses.dataclass(frozen=True)
class RemoteBatch:
    """A batch for a worker, which simulates it by the act of unpickling it.

    A worker that cannot unpickle a task shuts down, and nobody learns why. So the task is only
    `pickle.loads` with these bytes, and a missing lambdaopt is an error that comes back.
    """

    job: Job
    first: int
    frames: int

    def __reduce__(self) -> tuple[Callable[..., BatchCounts], tuple[object, ...]]:
        return _checked_batch, (__version__, STREAM_VERSION, self.job, self.first, self.frames)

    def task(self) -> tuple[Callable[[bytes], BatchCounts], bytes]:
        """Return the function for the worker to call, and its argument."""
        return pickle.loads, pickle.dumps(self, protocol=5)


def _checked_batch(
    version: str, stream_version: int, job: Job, first: int, frames: int
) -> BatchCounts:
    """A worker that joins in mid-run can get a batch before it is asked, so each checks again."""
    if version != __version__ or stream_version != STREAM_VERSION:
        from distributed import get_worker

        raise _mismatch(f"worker {get_worker().address}", f"lambdaopt {__version__}", version)
    return run_unless_abandoned(job, first, frames)
