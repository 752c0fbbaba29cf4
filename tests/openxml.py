"""Checks a built file against the Office Open XML standard, whose breach Excel calls damage."""

import re
import tempfile
from pathlib import Path
from zipfile import ZipFile

from openxml_audit import OpenXmlValidator

_NUMBER = re.compile(rb"(?<=<v>)-?\d+(?:\.\d+)?(?:E[-+]\d+)?(?=</v>)")
_PLAIN_CELL = re.compile(rb'<c r="[A-Z]+\d+"([^>/]*(?:/>|><v>[^<]*</v></c>))')


def schema_faults(path):
    """The validator is slow, so it sees only a sheet's first cell of each style, type and form."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, Path(path).name)
        with ZipFile(path) as source, ZipFile(copy, "w") as target:
            for name in source.namelist():
                content = source.read(name)
                is_sheet = name.startswith("xl/worksheets/")
                target.writestr(name, _without_repeats(content) if is_sheet else content)
        return [str(error) for error in OpenXmlValidator().validate(copy).errors]


def _without_repeats(sheet):
    seen = set()

    def if_new(cell):
        form = _NUMBER.sub(b"", cell[1])
        is_new = form not in seen
        seen.add(form)
        return cell[0] if is_new else b""

    return _PLAIN_CELL.sub(if_new, sheet)
