"""Compiles every kernel ahead of time, so that the first formula does not wait for it."""

import os
from dataclasses import replace
from typing import Any

from xlalm.analyses.catalogue import analyse
from xlalm.progress import stage
from xlalm.realfund import kernel
from xlalm.realfund.liabilities import revaluation
from xlalm.tables.files.study import bundled
from xlalm.tables.grid import Grid

_FEW = ["Scenarios", 64]
_SMALL = {
    "inverse_alm": Grid.of("model", [_FEW, ["Method", "WLS"], ["Iterations", 2]]),
    "real_fund": Grid.of("model", [_FEW, ["Method", "WLS"], ["Iterations", 1]]),
    "var_allocator": Grid.of("model", [_FEW]),
}


def warm_up() -> None:
    """Run an example of each kind of simulation, at its smallest."""
    for name in _SMALL:
        with stage(f"Preparing {name.replace('_', ' ')}"):
            _run(name)


def statistics() -> None:
    """Compile the risk measures' kernels, for another process to load."""
    _run("inverse_alm")


def rules() -> None:
    """Compile the real fund's rules, for another process to load, and end this process.

    The other process is compiling the revaluation, so that is skipped. The figures would then be
    nonsense, which is why nothing runs on them.
    """
    compiled: Any = vars(kernel)["_project"]

    def compile_and_end(*arguments: object) -> None:
        compiled.compile(tuple(map(compiled.typeof_pyval, arguments)))
        os._exit(0)

    vars(revaluation)["_revalue"] = lambda *_: None
    vars(kernel)["_project"] = compile_and_end
    _run("real_fund")


def _run(name: str) -> None:
    study = bundled(name)
    analyse(replace(study, tables={**study.tables, "model": _SMALL[name]}))
