"""Compiles every kernel ahead of time, so that the first formula does not wait for it."""

from dataclasses import replace

from xlalm.analyses.catalogue import analyse
from xlalm.analyses.fund.simulation import fund_of_study
from xlalm.compiling import expecting_real_fund
from xlalm.progress import stage
from xlalm.realfund.fund import RealFund
from xlalm.tables.files.study import bundled
from xlalm.tables.grid import Grid
from xlalm.tables.readings import gathering

_FEW = ["Scenarios", 64]
_SMALL = {
    "inverse_alm": Grid.of("model", [_FEW, ["Method", "WLS"], ["Iterations", 2]]),
    "real_fund": Grid.of("model", [_FEW, ["Method", "WLS"], ["Iterations", 1]]),
    "var_allocator": Grid.of("model", [_FEW]),
}


def warm_up() -> None:
    """Run an example of each kind of simulation, at its smallest."""
    for name in _SMALL:
        with stage(f"Preparing {name.replace('_', ' ')}"), expecting_real_fund():
            _run(name)


def measures() -> None:
    """Compile the risk measures' kernels and the papers', for another process to load."""
    _run("inverse_alm")
    _run("var_allocator")


def rules() -> None:
    """Compile the real fund's rules, for another process to load."""
    tables = bundled("real_fund").tables
    with gathering():
        fund = fund_of_study(tables, tables["model"]).fund
    assert isinstance(fund, RealFund)
    fund.compile_rules()


def _run(name: str) -> None:
    study = bundled(name)
    analyse(replace(study, tables={**study.tables, "model": _SMALL[name]}))
