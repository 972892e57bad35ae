"""Compiled kernels on disk, kept so that a failure costs a compilation and nothing more.

numba's own cache has an index that names data files, and reuses their names. A run that ends
between writing the two leaves an index that points at other code, which then crashes every run.
This one has no index. A file is named after its key, and starts with a checksum of that key and
its data, so code that is damaged, or was made for another key, is never run.
"""

import hashlib
import logging
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

logger = logging.getLogger(__name__)

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The compiled forms of one function, with the methods that numba calls on a cache.

    Making one raises RuntimeError if no folder is writable.
    """

    def __init__(self, function: Callable[..., object], digest: str) -> None:
        # numba's own helper finds the folder, and turns compiled code into data and back.
        self._helper = caching.CompileResultCacheImpl(function)
        self._name = function.__name__
        self._digest = digest

    @property
    def cache_path(self) -> str:
        return self._helper.locator.get_cache_path()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled code for these types of arguments, or None if it has to be compiled."""
        context.refresh()
        key = self._key(signature, context.codegen())
        try:
            content = self._path(key).read_bytes()
            data = content[_CHECKSUM_BYTES:]
            if content[:_CHECKSUM_BYTES] != _checksum(key, data):
                raise OSError("the cached code does not match its checksum")
            return self._helper.rebuild(context, pickle.loads(data))
        except FileNotFoundError:
            return None
        except Exception as error:
            self._not_loaded(error)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep the compiled code, or say why that is not possible."""
        if not self._helper.check_cachable(compiled):
            return
        key = self._key(signature, compiled.codegen)
        try:
            data = serialize.dumps(self._helper.reduce(compiled))
            self._helper.locator.ensure_cache_path()
            _write_whole(self._path(key), _checksum(key, data) + data)
        except Exception as error:
            self._not_saved(error)

    def _not_loaded(self, error: Exception) -> None:
        logger.info("the compiled simulator in %s is damaged or unreadable", self.cache_path)

    def _not_saved(self, error: Exception) -> None:
        logger.info(
            "cannot keep the compiled simulator in %s (%s), so the next run compiles too; "
            "set NUMBA_CACHE_DIR to another folder",
            self.cache_path,
            getattr(error, "strerror", None) or error,
        )

    def _key(self, signature: Any, codegen: Any) -> bytes:
        processor = codegen.magic_tuple()
        versions = sys.version, numba.__version__
        return repr((self._name, self._digest, signature, processor, versions)).encode()

    def _path(self, key: bytes) -> Path:
        return Path(self.cache_path, f"{self._name}-{hashlib.sha256(key).hexdigest()[:16]}.nbc")


def _checksum(key: bytes, data: bytes) -> bytes:
    return hashlib.sha256(key + data).digest()


def _write_whole(path: Path, content: bytes) -> None:
    """Write under another name first, so that no other process reads half a file."""
    partial = path.with_suffix(f".{uuid.uuid4().hex[:16]}.tmp")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
