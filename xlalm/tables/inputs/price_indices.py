"""Warns where the benefits' price index and the inflation curve's do not go together."""

from collections.abc import Sequence

from xlalm.tables.inputs.cashflow_rules import price_index
from xlalm.tables.inputs.curve import CurveTable
from xlalm.tables.labels import listed, quoted
from xlalm.tables.readings import doubt
from xlalm.tables.settings import Settings


def doubt_indices(
    indices: Sequence[tuple[str, str]], curve: CurveTable | None, settings: Settings
) -> None:
    """`indices` are the headings of the cash flows that name an index, each with that index."""
    of_curve = price_index(curve.heading) if curve else None
    wedge = settings["CPI wedge"]
    on_cpi, on_rpi = (
        listed([quoted(heading) for heading, index in indices if index == name], 70)
        for name in ("CPI", "RPI")
    )
    problem = ""
    if of_curve == "RPI" and on_cpi and wedge is None:
        problem = (
            f"the inflation curve is RPI, so the CPI increases of {on_cpi} are valued as RPI. Set "
            "this to RPI less CPI, or to 0% if they are the same"
        )
    elif wedge and not on_cpi:
        problem = "it has no effect, as no benefits follow CPI. End their headings in (CPI)"
    elif wedge and of_curve == "CPI":
        problem = "it is taken off a curve that is CPI already. Remove it, or give the RPI curve"
    elif of_curve == "CPI" and on_rpi:
        problem = (
            f"the inflation curve is CPI, so the RPI increases of {on_rpi} are valued as CPI. Give "
            "the RPI curve, and set this to RPI less CPI"
        )
    elif wedge is None and settings["CPI wedge years"] is not None:
        problem = "it is not given, so CPI wedge years has no effect. Add it"
    if problem:
        doubt("model", '"CPI wedge"', problem)
