"""A starter's drop-down lists. They offer what suits its fund, and forbid nothing."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from xlsxwriter.utility import xl_range_abs

from xlalm.analyses.catalogue import analyses_in, models_of
from xlalm.analyses.fund.simulation import case_of, fund_of_study
from xlalm.simulation.measures import Measure, Statistic
from xlalm.tables.files.study import LISTS_SHEET, bundled

_LONGEST_INLINE = 255


class Lists:
    """Excel holds a short list in the cell's rule. A long one needs cells, on a hidden sheet.

    The sheets of a template must stand `alone`, so there a long list is cut to what fits.
    """

    def __init__(self, alone: bool = False) -> None:
        self._alone = alone
        self._columns: dict[tuple[str, ...], int] = {}

    def rule(self, options: Sequence[str]) -> dict[str, object]:
        """XlsxWriter's options for a cell that offers `options`."""
        options = tuple(options)
        while self._alone and len(",".join(options)) > _LONGEST_INLINE:
            options = options[:-1]
        source: object = list(options)
        if len(",".join(options)) > _LONGEST_INLINE:
            column = self._columns.setdefault(options, len(self._columns))
            source = f"='{LISTS_SHEET}'!{xl_range_abs(0, column, len(options) - 1, column)}"
        return {"validate": "list", "source": source, "show_error": False}

    def write(self, workbook: Any) -> None:
        """Add the hidden sheet, if any list needs it."""
        if self._columns:
            sheet = workbook.add_worksheet(LISTS_SHEET)
            for options, column in self._columns.items():
                sheet.write_column(0, column, options)
            sheet.hide()


@lru_cache(maxsize=16)
def offered(example: str) -> dict[str, list[str]]:
    """The levers and the risk measures that suit a bundled study's fund, by their heading."""
    study = bundled(example)
    if "policy" not in study.tables:
        return {}
    model = models_of(study.tables, analyses_in(study))["fund"]
    fund = case_of(study.tables["policy"], fund_of_study(study.tables, model), False).fund
    usual = [each.label for each in fund.default_measures]
    for each in fund.quantities:
        if each.last_year > 0:
            tail = 0.95 if each.less_is_better else 0.05
            usual += [Measure(1, Statistic.MEAN, each).label]
            usual += [Measure(1, Statistic.PERCENTILE, each, tail).label]
    return {
        "Parameter": [each.name for each in fund.available_levers if not each.unusable],
        "Risk measure": list(dict.fromkeys(usual)),
    }
