"""Finished batches, kept under everything that decides their counts.

A row holds the first `frames` frames of a batch. A run that ends inside a batch leaves a short
row, which a longer run extends into a new one; a total takes only the longest row of each batch.
"""

import contextlib
import json
import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from lambdaopt.running.database import Database
from lambdaopt.running.packing import Description, format_needed, pack, unpack
from lambdaopt.simulation.counts import BatchCounts
from lambdaopt.simulation.job import Batch, Job, identity_of

_Row: TypeAlias = tuple[Any, ...]

_ROWS_PER_PAGE = 200
_INSERTS = {
    "jobs": "INSERT OR IGNORE INTO jobs VALUES (?, ?)",
    "requests": "INSERT OR IGNORE INTO requests VALUES (?, ?, ?)",
    "batches": "INSERT OR IGNORE INTO batches VALUES (?, ?, ?, ?, ?)",
}


class StoredJob(NamedTuple):
    """A job in a store, with its frames by seed, and the points and targets that were asked for."""

    identity: str
    description: dict[str, Any]
    frames: dict[int, int]
    users: list[int]
    targets: list[float]


class _BatchRow(NamedTuple):
    """A row of the table `batches`."""

    job: str
    seed: int
    batch: int
    frames: int
    counts: bytes


class Store:
    """The jobs and batches in one file. Nothing is written until `flush`.

    With `create`, a missing file is made. `patience` is how many seconds a lock is waited for.
    """

    def __init__(
        self, path: str | os.PathLike[str], create: bool, patience: float | None = None
    ) -> None:
        self._database = Database(path, create, patience)
        self.path = self._database.path
        self._unsaved: list[tuple[str, _Row]] = []  # Each is a table's name, and a row for it.
        self._described_jobs: set[str] = set()
        self._format_needed = 1

    def prepare(self) -> None:
        """Make the tables of a new store, or see that an old one has them."""
        self._database.prepare()

    def stop_waiting(self) -> None:
        """From now on, try only once to get past a lock."""
        self._database.patience = 0.0

    def close(self) -> None:
        """Close the file, and drop whatever was not flushed."""
        self._database.close()

    def load(self, job: Job, batch: Batch) -> BatchCounts | None:
        """Return as much of the batch's start as is stored."""
        rows = self._select(
            "SELECT frames, counts FROM batches WHERE job = ? AND seed = ? AND batch = ? "
            "AND frames <= ? ORDER BY frames DESC LIMIT 1",
            (job.identity, job.seed, batch.number, batch.frames),
        )
        if not rows:
            return None
        frames, data = rows[0]
        return self._unpacked(data, frames, job.description())

    def save(self, job: Job, batch: Batch, counts: BatchCounts) -> int:
        """Keep a batch for the next `flush`, and return the bytes that it takes."""
        self._describe(job)
        row = _BatchRow(job.identity, job.seed, batch.number, counts.frames, pack(counts))
        self._unsaved.append(("batches", row))
        return len(row.counts)

    def note_request(self, job: Job, users: Iterable[int], targets: Iterable[float]) -> None:
        """Remember the points and targets asked for, which an export shows."""
        self._describe(job)
        for count in users:
            self._unsaved.append(("requests", (job.identity, "users", count)))
        for target in targets:
            self._unsaved.append(("requests", (job.identity, "target_plr", target)))

    def flush(self) -> None:
        """Write all that waits, or on a failure none of it."""
        if self._unsaved:
            self._database.transact(self._insert_unsaved, write=True)
        self._unsaved = []

    def descriptions(self) -> dict[str, Description]:
        """Return, by identity, the undamaged descriptions of the jobs that have frames."""
        rows = self._select(
            "SELECT * FROM jobs WHERE EXISTS (SELECT 1 FROM batches WHERE job = jobs.job)"
        )
        descriptions: dict[str, Description] = {}
        for identity, text in rows:
            with contextlib.suppress(ValueError):
                descriptions[identity] = self._checked_description(identity, text)
        return descriptions

    def jobs(self) -> list[StoredJob]:
        """Return the jobs that have frames, oldest first."""
        totals = self._select(
            "SELECT job, seed, sum(longest) FROM (SELECT job, seed, max(frames) AS longest "
            "FROM batches GROUP BY job, seed, batch) GROUP BY job, seed"
        )
        frames: dict[str, dict[int, int]] = defaultdict(dict)
        for identity, seed, total in totals:
            frames[identity][seed] = total
        return [
            StoredJob(
                identity=identity,
                description=self._checked_description(identity, text),
                frames=frames[identity],
                users=[int(count) for count in self._requested(identity, "users")],
                targets=self._requested(identity, "target_plr"),
            )
            for identity, text in self._select("SELECT * FROM jobs ORDER BY rowid")
            if identity in frames
        ]

    def total(self, job: StoredJob) -> BatchCounts:
        """Return the sum of all of a job's frames, of every seed, each once."""
        # Beside max(), SQLite takes the other columns from the row that has the maximum.
        longest_rows = self._select(
            "SELECT rowid, max(frames) FROM batches WHERE job = ? GROUP BY seed, batch",
            (job.identity,),
        )
        total = None
        for row_id, frames in longest_rows:
            [(data,)] = self._select("SELECT counts FROM batches WHERE rowid = ?", (row_id,))
            counts = self._unpacked(data, frames, job.description)
            total = counts if total is None else total + counts
        assert total is not None
        return total

    def absorb(self, other: "Store") -> None:
        """Add whatever `other` has and this lacks, by pages so that neither stays locked."""
        descriptions = {job.identity: job.description for job in other.jobs()}
        for description in descriptions.values():
            self._format_needed = max(self._format_needed, format_needed(description))
        for table in ("jobs", "requests"):
            for row in other._select(f"SELECT * FROM {table}"):
                self._unsaved.append((table, row))
        for page in other._batch_pages():
            for batch in page:
                if batch.job in descriptions:
                    # A damaged batch must not take the place of a whole one that comes later.
                    other._unpacked(batch.counts, batch.frames, descriptions[batch.job])
                    self._unsaved.append(("batches", batch))
            self.flush()
        self.flush()

    def _describe(self, job: Job) -> None:
        if job.identity in self._described_jobs:
            return
        description = job.description()
        self._unsaved.append(("jobs", (job.identity, json.dumps(description))))
        self._described_jobs.add(job.identity)
        self._format_needed = max(self._format_needed, format_needed(description))

    def _insert_unsaved(self, connection: sqlite3.Connection) -> None:
        for table, row in self._unsaved:
            connection.execute(_INSERTS[table], row)
        (marked_format,) = connection.execute("PRAGMA user_version").fetchone()
        if marked_format < self._format_needed:
            connection.execute(f"PRAGMA user_version = {self._format_needed}")

    def _requested(self, identity: str, kind: str) -> list[float]:
        rows = self._select(
            "SELECT value FROM requests WHERE job = ? AND kind = ? ORDER BY value", (identity, kind)
        )
        return [value for (value,) in rows]

    def _batch_pages(self) -> Iterator[list[_BatchRow]]:
        last_row_id = 0
        while True:
            rows = self._select(
                "SELECT rowid, * FROM batches WHERE rowid > ? ORDER BY rowid LIMIT ?",
                (last_row_id, _ROWS_PER_PAGE),
            )
            if not rows:
                return
            last_row_id = rows[-1][0]
            yield [_BatchRow(*row[1:]) for row in rows]

    def _select(self, query: str, values: _Row = ()) -> list[_Row]:
        return self._database.transact(
            lambda connection: connection.execute(query, values).fetchall()
        )

    def _checked_description(self, identity: str, text: str) -> dict[str, Any]:
        with contextlib.suppress(ValueError, TypeError):
            description = json.loads(text)
            if identity_of(description) == identity:
                return description
        raise self._damaged("a job's description does not match its digest")

    def _unpacked(self, data: bytes, frames: int, description: Description) -> BatchCounts:
        try:
            return unpack(data, frames, description)
        except ValueError as error:
            raise self._damaged(str(error)) from error

    def _damaged(self, cause: str) -> ValueError:
        return ValueError(f"the store {self.path} is damaged: {cause}")
