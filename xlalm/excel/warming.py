"""Compiles every kernel ahead of time, so that the first formula does not wait for it."""

from dataclasses import replace

from xlalm.analyses.catalogue import analyse
from xlalm.excel.buttons import EXAMPLES
from xlalm.progress import stage
from xlalm.tables.files.study import bundled
from xlalm.tables.grid import Grid

_SMALL = Grid.of("model", [["Scenarios", 64]])


def warm_up() -> None:
    """Run each example that simulates, at its smallest."""
    for name, title in EXAMPLES.items():
        study = bundled(name)
        if study.tables.keys() & {"policy", "funding ratios"}:
            tables = {table: grid for table, grid in study.tables.items() if table != "targets"}
            with stage(f"Preparing {title}"):
                analyse(replace(study, tables=tables | {"model": _SMALL}))
