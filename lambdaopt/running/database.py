"""The store's SQLite file: recognising it, creating it, and its failures in plain words."""

import logging
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from lambdaopt.common.errors import RunError

FORMAT_VERSION = 4
APPLICATION_ID = int.from_bytes(b"LOPT")
PATIENCE_SECONDS = 10.0
# SQLite is deaf to Ctrl-C while it waits for a lock, so it waits only this long at a time.
_BUSY_SECONDS = 0.1
_QUIET_SECONDS = 0.5

# The header of an SQLite file, and where in it the two numbers that mark a store lie.
_HEADER_BYTES = 100
_SQLITE_MAGIC = b"SQLite format 3\0"
_USER_VERSION_BYTES = slice(60, 64)
_APPLICATION_ID_BYTES = slice(68, 72)

T = TypeVar("T")
logger = logging.getLogger(__name__)

_SCHEMA = (
    "CREATE TABLE jobs (job TEXT PRIMARY KEY, description TEXT NOT NULL)",
    """CREATE TABLE requests (
        job TEXT NOT NULL, kind TEXT NOT NULL, value REAL NOT NULL,
        PRIMARY KEY (job, kind, value)) WITHOUT ROWID""",
    """CREATE TABLE batches (
        job TEXT NOT NULL, seed INTEGER NOT NULL, batch INTEGER NOT NULL,
        frames INTEGER NOT NULL, counts BLOB NOT NULL,
        PRIMARY KEY (job, seed, batch, frames))""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    "PRAGMA user_version = 1",
)

# Closing any handle of a file drops all of this process's POSIX locks on it, so a header is never
# read while another thread is in a transaction.
_lock = threading.RLock()


class LockedError(RunError):
    """Another program holds the store."""


class Database:
    """A connection to a store's file, which with `create` is made if it is missing.

    It uses SQLite's rollback journal, so that a store at rest is one file that can be copied.
    A lock is waited for during `patience` seconds, by default `PATIENCE_SECONDS`.
    """

    def __init__(self, path: str | os.PathLike[str], create: bool, patience: float | None) -> None:
        self.path = Path(path)
        self._create = create
        self._prepared = False
        self.patience = PATIENCE_SECONDS if patience is None else patience
        with _lock:
            _check_header(self.path, create)
        with self._plain_errors():
            self._connection = sqlite3.connect(
                self.path.absolute(), timeout=_BUSY_SECONDS, isolation_level=None
            )

    def prepare(self) -> None:
        """Make the tables of a new store. One that has them is only read, so readers may stay."""
        # An empty file is new, or its creation was killed and has just been rolled back.
        if not self._prepared and not self._patiently(_is_store, write=False):
            if not self._create:
                raise ValueError(f"{self.path} is empty, not a lambdaopt store")
            self._patiently(_make_store, write=True)
        self._prepared = True

    def transact(self, work: Callable[[sqlite3.Connection], T], write: bool = False) -> T:
        """Do all of `work` or none of it. It may be called again after meeting a lock."""
        self.prepare()
        return self._patiently(work, write)

    def _patiently(self, work: Callable[[sqlite3.Connection], T], write: bool) -> T:
        began = time.monotonic()
        has_noted = False
        while True:
            try:
                return self._once(work, write)
            except LockedError:
                waited = time.monotonic() - began
                if waited + _BUSY_SECONDS > self.patience:
                    raise
                if not has_noted and waited > _QUIET_SECONDS:
                    has_noted = True
                    logger.info(
                        "%s is locked by another program; waiting for up to %g s",
                        self.path,
                        self.patience,
                    )
                time.sleep(0.01)

    def _once(self, work: Callable[[sqlite3.Connection], T], write: bool) -> T:
        with _lock, self._plain_errors():
            try:
                # A writer meets any lock here, before its work and not at its commit.
                self._connection.execute("BEGIN EXCLUSIVE" if write else "BEGIN")
                answer = work(self._connection)
                self._connection.commit()
            finally:
                self._connection.rollback()
        return answer

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        """Turn SQLite's errors into ours, which name the file and a fix."""
        try:
            yield
        except sqlite3.Error as error:
            # The lowest byte of an extended code is the primary code.
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                raise RunError(
                    f"cannot write to {self.path}: the disk is full or failing ({error}). What was "
                    "stored is whole; free some space and run the same command to resume"
                ) from error
            if code == sqlite3.SQLITE_BUSY:
                raise LockedError(
                    f"{self.path} stays locked by another program; close that, and try again"
                ) from error
            raise ValueError(f"cannot use {self.path} as a store: {error}") from error

    def close(self) -> None:
        """Close the connection."""
        with _lock:
            self._connection.close()


def _is_store(connection: sqlite3.Connection) -> bool:
    return connection.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID


def _make_store(connection: sqlite3.Connection) -> None:
    if not _is_store(connection):  # Another run may have come first.
        for statement in _SCHEMA:
            connection.execute(statement)


def _check_header(path: Path, create: bool) -> None:
    """Judge the file by its first bytes. Merely opening another program's database can alter it."""
    if create and not path.exists():
        if not path.parent.is_dir():
            raise ValueError(f"cannot create {path}: there is no folder {path.parent}")
        return
    if not path.is_file():
        raise ValueError(f"there is no store file {path}")
    try:
        with path.open("rb") as file:
            header = file.read(_HEADER_BYTES)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    application_id = int.from_bytes(header[_APPLICATION_ID_BYTES])
    is_store = header.startswith(_SQLITE_MAGIC) and application_id == APPLICATION_ID
    if header and not is_store:
        raise ValueError(f"{path} is not a lambdaopt store, and was left as it is; name another")
    version = int.from_bytes(header[_USER_VERSION_BYTES])
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has store format {version}, newer than this release's {FORMAT_VERSION}, and "
            "was left as it is; upgrade lambdaopt"
        )
    if create and not os.access(path, os.W_OK):
        raise ValueError(f"cannot write to {path}: permission denied")
