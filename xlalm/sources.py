"""The source files on which a compiled kernel may depend."""

import ast
import re
import zlib
from collections.abc import Iterator
from functools import lru_cache
from importlib.util import resolve_name
from pathlib import Path

_XLALM = Path(__file__).parent
# Parsing whole files would take a tenth of the first call.
_IMPORT = re.compile(
    rb"^[ \t]*(from (?:xlalm|\.)[\w.]* import (?:\([^)]*\)|.*)|import xlalm.*)", re.MULTILINE
)


def stamp(file: Path) -> tuple[int, ...]:
    """Checksums of `file` and of all that it imports from xlalm, directly or through others.

    Imports are followed rather than values, as a constant does not say where it was defined.
    """
    found = {file}
    waiting = [file]
    while waiting:
        new = _read(waiting.pop())[1] - found
        found |= new
        waiting += new
    return tuple(_read(each)[0] for each in sorted(found))


@lru_cache(maxsize=512)
def _read(file: Path) -> tuple[int, frozenset[Path]]:
    """The file's checksum, and the files that it imports."""
    source = file.read_bytes()
    package = ".".join(file.parent.parts[len(_XLALM.parent.parts) :])
    imports = ast.parse(b"\n".join(_IMPORT.findall(re.sub(rb"#.*", b"", source))))
    modules = (name.split(".") for name in set(_imported(imports, package)))
    stems = [_XLALM.parent.joinpath(*parts) for parts in modules if parts[0] == _XLALM.name]
    paths = (path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py"))
    return zlib.crc32(source), frozenset(filter(Path.is_file, paths))


def _imported(tree: ast.Module, package: str) -> Iterator[str]:
    """Every name that may be a module: in `from a import b`, both `a` and `a.b`."""
    for node in tree.body:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            # The top package holds only the version and the lazy API, which imports everything.
            if module != _XLALM.name:
                yield module
            yield from (f"{module}.{alias.name}" for alias in node.names)
