"""Where xlalm keeps what it can always make again."""

import os
from pathlib import Path

import platformdirs

from xlalm import __version__


def cache_folder() -> Path:
    """Per user, because the install may be read-only."""
    return platformdirs.user_cache_path("xlalm", appauthor=False, version=__version__)


def kernel_folder() -> Path:
    """Where compiled kernels are kept."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder())
