"""In a checkout udfs/ and workbooks/ lie beside this package; installed, they lie inside it."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_PACKAGE = Path(__file__).parent


class _Beside:
    """Finds those two alone. Extending `__path__` would offer every folder of the checkout."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name in ("xlalm.udfs", "xlalm.workbooks"):
            return PathFinder.find_spec(name, [str(_PACKAGE.parent)])
        return None


def find_packages_beside() -> None:
    """Make `xlalm.udfs` and `xlalm.workbooks` importable in a checkout."""
    if not (_PACKAGE / "udfs").is_dir():
        # First, or an editable install of another checkout would supply its own.
        sys.meta_path.insert(0, _Beside())
