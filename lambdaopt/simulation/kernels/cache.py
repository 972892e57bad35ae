"""numba's cache on disk, made so that its failure costs a compilation and nothing more."""

import contextlib
import hashlib
import logging
import pickle
from typing import Any

from numba.core import caching, serialize

logger = logging.getLogger(__name__)


class _Checked(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Adds a digest: damaged machine code still unpickles, and would crash or count wrongly."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        data = serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(data).digest(), data

    def rebuild(self, context: Any, payload: tuple[bytes, bytes]) -> Any:
        digest, data = payload
        if hashlib.sha256(data).digest() != digest:
            raise ValueError("the cached code does not match its digest")
        return super().rebuild(context, pickle.loads(data))


class ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """Making one raises RuntimeError if no folder is writable."""

    _impl_class = _Checked

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            logger.info("the compiled simulator in %s is damaged or unreadable", self.cache_path)
            # Saving reads the index first, so a damaged one has to go.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            logger.info(
                "cannot keep the compiled simulator in %s (%s), so the next run compiles too; "
                "set NUMBA_CACHE_DIR to another folder",
                self.cache_path,
                getattr(error, "strerror", None) or error,
            )
