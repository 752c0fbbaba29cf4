"""What a real fund takes from its scenario file, as a table."""

from collections.abc import Sequence

import numpy as np

from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.imported import ImportedEconomy, SeriesUsed
from xlalm.realfund.economy.scenarios import AssetClass
from xlalm.simulation.sampling import Sampling
from xlalm.tables.labels import listed
from xlalm.tables.result import ResultTable

_MATURITIES_SHOWN = (1, 2, 5, 10, 20, 30, 50)


def describe_scenarios(
    economy: ImportedEconomy, sampling: Sampling, assets: Sequence[AssetClass], curve: Curve
) -> ResultTable:
    """What was taken from the file, with the curve of year 0 beside the `curve` table."""
    rates = listed(series.name for series in economy.curves.series)
    rows: list[tuple[object, ...]] = [
        ("Scenarios in the file", sampling.n_available, ""),
        ("Scenarios used", sampling.n_scenarios, ""),
        ("Last year", economy.max_years, ""),
        ("Inflation", economy.inflation.name, ""),
        ("Curves", rates or "the forward rates of the curve table", ""),
    ]
    for asset, source in zip(assets, economy.returns, strict=True):
        if isinstance(source, SeriesUsed):
            origin = source.name
        else:
            bond = (
                f"a {source.duration:g}-year {'index-linked' if source.linked else 'zero-coupon'}"
            )
            origin = f"{bond} bond" if source.duration > 1 or source.linked else "the one-year rate"
            origin += f", plus {source.excess_return:.2%}" if source.excess_return else ""
        rows.append((f"Return of {asset.name}", origin, ""))
    terms = np.array(_MATURITIES_SHOWN, float)
    used = economy.starting_curve(_MATURITIES_SHOWN[-1]).zero_rates(terms)
    labels = (f"Zero rate today, {term}-year" for term in _MATURITIES_SHOWN)
    rows += zip(labels, used, curve.zero_rates(terms), strict=True)
    return ResultTable.of_rows(("Name", "Used", "Curve table"), rows)
