"""Finished batches, kept under everything that decides their counts.

A row holds the first `frames` frames of a batch. A run that ends inside a batch leaves a short
row, which a longer run extends into a new one; a total takes only the longest row of each batch.
"""

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from lambdaopt.running.database import Database
from lambdaopt.running.packing import format_needed, pack, unpack
from lambdaopt.simulation.counts import Counts
from lambdaopt.simulation.job import Batch, Job, identity_of

_PAGE = 200
_INSERTS = {
    "jobs": "INSERT OR IGNORE INTO jobs VALUES (?, ?)",
    "requests": "INSERT OR IGNORE INTO requests VALUES (?, ?, ?)",
    "batches": "INSERT OR IGNORE INTO batches VALUES (?, ?, ?, ?, ?)",
}


class StoredJob(NamedTuple):
    identity: str
    description: dict[str, Any]
    frames: dict[int, int]  # by seed
    users: list[int]
    targets: list[float]


class Store:
    """Writes nothing until `flush`. `patience` is how many seconds a lock is waited for."""

    def __init__(
        self, path: str | os.PathLike[str], create: bool, patience: float | None = None
    ) -> None:
        self._database = Database(path, create, patience)
        self.path, self.prepare = self._database.path, self._database.prepare
        self._unsaved: list[tuple[str, tuple[Any, ...]]] = []
        self._described: set[str] = set()
        self._format = 1

    def stop_waiting(self) -> None:
        """From now on, try only once to get past a lock."""
        self._database.patience = 0.0

    def load(self, job: Job, batch: Batch) -> Counts | None:
        """As much of the batch as is stored, from its start."""
        rows = self._select(
            "SELECT frames, counts FROM batches WHERE job = ? AND seed = ? AND batch = ? "
            "AND frames <= ? ORDER BY frames DESC LIMIT 1",
            (job.identity, job.seed, batch.number, batch.frames),
        )
        return self._unpacked(rows[0], job.description()) if rows else None

    def save(self, job: Job, batch: Batch, counts: Counts) -> int:
        """Returns the bytes that the batch takes."""
        self._describe(job)
        row = job.identity, job.seed, batch.number, counts.frames, pack(counts)
        self._unsaved.append(("batches", row))
        return len(row[-1])

    def note_request(self, job: Job, users: Iterable[int], targets: Iterable[float]) -> None:
        """Remember the points and targets asked for, which an export shows."""
        self._describe(job)
        for kind, values in (("users", users), ("target_plr", targets)):
            self._unsaved += [("requests", (job.identity, kind, value)) for value in values]

    def _describe(self, job: Job) -> None:
        if job.identity not in self._described:
            self._unsaved.append(("jobs", (job.identity, json.dumps(job.description()))))
            self._described.add(job.identity)
            self._format = max(self._format, format_needed(job.description()))

    def flush(self) -> None:
        def insert(connection: sqlite3.Connection) -> None:
            for table, row in self._unsaved:
                connection.execute(_INSERTS[table], row)
            if connection.execute("PRAGMA user_version").fetchone()[0] < self._format:
                connection.execute(f"PRAGMA user_version = {self._format}")

        if self._unsaved:
            self._database.transact(insert, write=True)
        self._unsaved = []

    def close(self) -> None:
        self._database.close()

    def descriptions(self) -> dict[str, dict[str, Any]]:
        """Those that are whole, of the jobs that have frames, by identity."""
        found = {}
        for identity, text in self._select(
            "SELECT * FROM jobs WHERE EXISTS (SELECT 1 FROM batches WHERE job = jobs.job)"
        ):
            with contextlib.suppress(ValueError):
                found[identity] = self._checked(identity, text)
        return found

    def jobs(self) -> list[StoredJob]:
        """The jobs that have frames, oldest first."""
        frames: dict[str, dict[int, int]] = {}
        for identity, seed, total in self._select(
            "SELECT job, seed, sum(longest) FROM (SELECT job, seed, max(frames) AS longest "
            "FROM batches GROUP BY job, seed, batch) GROUP BY job, seed"
        ):
            frames.setdefault(identity, {})[seed] = total
        asked = "SELECT value FROM requests WHERE job = ? AND kind = ? ORDER BY value"
        return [
            StoredJob(
                identity,
                self._checked(identity, description),
                frames[identity],
                [int(value) for (value,) in self._select(asked, (identity, "users"))],
                [value for (value,) in self._select(asked, (identity, "target_plr"))],
            )
            for identity, description in self._select("SELECT * FROM jobs ORDER BY rowid")
            if identity in frames
        ]

    def total(self, job: StoredJob) -> Counts:
        """All of a job's frames, of every seed, each once."""
        rows = self._select(
            "SELECT rowid, max(frames) FROM batches WHERE job = ? GROUP BY seed, batch",
            (job.identity,),
        )
        one = "SELECT frames, counts FROM batches WHERE rowid = ?"
        parts = (self._unpacked(self._select(one, row[:1])[0], job.description) for row in rows)
        return sum(parts, next(parts))

    def absorb(self, other: "Store") -> None:
        """Add whatever `other` has and this lacks, by pages so that neither stays locked."""
        descriptions = {job.identity: job.description for job in other.jobs()}
        self._format = max([self._format, *map(format_needed, descriptions.values())])
        for table in ("jobs", "requests"):
            self._unsaved += [(table, row) for row in other._select(f"SELECT * FROM {table}")]
        for rows in other._batch_pages():
            for row in (row for row in rows if row[0] in descriptions):
                # A damaged batch must not take the place of a whole one that comes later.
                other._unpacked(row[3:], descriptions[row[0]])
                self._unsaved.append(("batches", row))
            self.flush()
        self.flush()

    def _batch_pages(self) -> Iterator[list[tuple[Any, ...]]]:
        last, page = 0, "SELECT rowid, * FROM batches WHERE rowid > ? ORDER BY rowid LIMIT ?"
        while rows := self._select(page, (last, _PAGE)):
            last = rows[-1][0]
            yield [row[1:] for row in rows]

    def _select(self, query: str, values: tuple[Any, ...] = ()) -> list[tuple[Any, ...]]:
        return self._database.transact(lambda opened: opened.execute(query, values).fetchall())

    def _checked(self, identity: str, text: str) -> dict[str, Any]:
        with contextlib.suppress(ValueError, TypeError):
            if identity_of(description := json.loads(text)) == identity:
                return description
        raise self._damaged("a job's description does not match its digest")

    def _unpacked(self, row: tuple[Any, ...], description: dict[str, Any]) -> Counts:
        frames, data = row
        try:
            return unpack(data, frames, description)
        except ValueError as error:
            raise self._damaged(str(error)) from error

    def _damaged(self, cause: str) -> ValueError:
        return ValueError(f"the store {self.path} is damaged: {cause}")
