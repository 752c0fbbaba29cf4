"""Keeps compiled kernels on disk. It builds on numba's private classes, so it may fail to load."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching, config
from numba.core.runtime import rtsys

from xlalm.folders import kernel_folder
from xlalm.lazy_scipy import import_package
from xlalm.sources import stamp

_caching: Any = caching
_config: Any = config


class _ChosenFolderOnly(_caching.CompileResultCacheImpl):  # type: ignore[misc]
    # numba's later choices include the install folder.
    _locator_classes = _caching.CompileResultCacheImpl._locator_classes[:1]


class _CheckedFiles(_caching.IndexDataCacheFile):  # type: ignore[misc]
    """Damage within the machine code would unpickle, and then crash or give wrong figures."""

    def _save_data(self, name: str, data: object) -> None:
        content = self._dump(data)
        super()._save_data(name, (zlib.crc32(content), content))

    def _load_data(self, name: str) -> object:
        checksum, content = super()._load_data(name)
        if checksum != zlib.crc32(content):
            raise ValueError("damaged")
        return pickle.loads(content)


class _ForgivingCache(_caching.FunctionCache):  # type: ignore[misc]
    """A disk cache whose failures cost a compilation and nothing more."""

    _impl_class = _ChosenFolderOnly

    def __init__(self, function: Callable[..., object], if_absent: Callable[[], None]) -> None:
        super().__init__(function)
        self._if_absent = if_absent
        _require(self._cache_file, "_source_stamp", "_save_data", "_load_data", "_dump")
        self._cache_file.__class__ = _CheckedFiles
        # numba watches the function's own file, but compiles in what that file imports.
        self._cache_file._source_stamp = stamp(Path(function.__code__.co_filename))

    def load_overload(self, signature: object, context: object) -> object:
        if (found := self._load(signature, context)) is not None:
            return found
        self._if_absent()
        import_package("linalg")  # Or numba would, while another thread imports SciPy.
        return self._load(signature, context)

    def _load(self, signature: object, context: object) -> object:
        try:
            # numba's own method first imports its whole compiler. Machine code needs only this.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(Exception):
                self.flush()
            return None

    def save_overload(self, *args: object, **kwargs: object) -> None:
        with suppress(Exception):
            super().save_overload(*args, **kwargs)


def keep_on_disk(
    compiled: Any, function: Callable[..., object], if_absent: Callable[[], None]
) -> None:
    """Give `compiled` a cache on disk. `if_absent` is called before anything is compiled afresh.

    Raises, and leaves it uncached, if there is no folder or numba has changed.
    """
    _require(compiled, "_cache")
    _require(_caching.FunctionCache, "_impl_class", "_load_overload", "save_overload", "flush")
    _require(rtsys, "initialize")
    previous = _config.CACHE_DIR
    _config.CACHE_DIR = str(kernel_folder())
    try:
        compiled._cache = _ForgivingCache(function, if_absent)
    finally:
        _config.CACHE_DIR = previous


def _require(owner: object, *names: str) -> None:
    """Replacing what numba has renamed would do nothing, and let stale or damaged code run."""
    for name in names:
        getattr(owner, name)
