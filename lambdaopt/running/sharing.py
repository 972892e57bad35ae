"""One open store and one cluster connection for many calls, such as the points of a sweep."""

import dataclasses
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from lambdaopt.running.cluster import Cluster
from lambdaopt.running.store_writer import StoreWriter


@dataclasses.dataclass(frozen=True)
class SharedResources:
    """What to pass to each call as its `store` and `scheduler`. A call leaves both open."""

    store: StoreWriter | None
    scheduler: Cluster | None

    @property
    def failure(self) -> str | None:
        """Why the store or the cluster cannot serve another call, or None if both can."""
        for resource in (self.scheduler, self.store):
            if resource is not None and resource.failure is not None:
                return resource.failure
        return None


@contextmanager
def shared_resources(
    store: str | os.PathLike[str] | None, scheduler: object
) -> Iterator[SharedResources]:
    """Open a store and connect to a scheduler, where they are given, for the length of a block.

    Each call in the block keeps its own time cap, and writes its batches when it ends. A store
    that is locked is waited for only once, after the last call.
    """
    with open_resources(store, scheduler) as resources:
        yield resources
        if resources.store is not None:
            # Ctrl-C only cuts this wait short, since the caller's results are still wanted.
            with suppress(KeyboardInterrupt):
                resources.store.write_rest(patiently=True)


@contextmanager
def open_resources(
    store: str | os.PathLike[str] | None, scheduler: object
) -> Iterator[SharedResources]:
    """Open what is not open yet, and close just that at the end, without waiting."""
    with ExitStack() as stack:
        if store is not None and not isinstance(store, StoreWriter):
            store = StoreWriter(store)
            stack.callback(store.close)
        if scheduler is not None and not isinstance(scheduler, Cluster):
            scheduler = Cluster(scheduler)
            stack.callback(scheduler.close)
        yield SharedResources(store, scheduler)
