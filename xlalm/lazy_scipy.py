"""SciPy, with each of its packages imported on first use. Together they take over a second.

SciPy does this itself, but two threads that import packages which need each other can deadlock.
"""

import threading
from functools import lru_cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = ["import_package", "scipy"]
_importing = threading.RLock()


@lru_cache(maxsize=32)
def import_package(name: str) -> ModuleType:
    """`scipy.<name>`, imported by one thread at a time."""
    with _importing:
        return import_module(f"scipy.{name}")


class _Packages:
    def __getattr__(self, name: str) -> ModuleType:
        if name.startswith("_"):
            raise AttributeError(name)
        return import_package(name)


if TYPE_CHECKING:
    import scipy
else:
    scipy = _Packages()
