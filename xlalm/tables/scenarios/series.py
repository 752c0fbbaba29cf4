"""Which series of a scenario file gives the curves, the inflation and each asset's return."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isnan

from xlalm.errors import InputError
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.imported import (
    AffineCurves,
    ImportedEconomy,
    ScenarioSet,
    SeriesUsed,
    ZeroRates,
)
from xlalm.realfund.economy.scenarios import AssetClass
from xlalm.tables.grid import IGNORE, Answer, Grid
from xlalm.tables.kinds import SMALLEST_LIKELY_PERCENT
from xlalm.tables.labels import key, listed, nearest, plain, quoted, split_names, suggestion
from xlalm.tables.readings import doubt, tell
from xlalm.tables.scenarios import dnb
from xlalm.tables.scenarios.data import ScenarioData, Series

_PERCENT = re.compile(r"\s*[(\[]?\s*(?:in )?%\s*[)\]]?$")
_RATE = re.compile(
    r"(?:(?:zero|spot|interest)[ _]?)?(?P<named>rate)?[ _]?"
    r"(?:(?P<term>\d+(?:[.,]\d+)?)[ _-]?(?P<unit>y|yr|years?|m|mo|months?)?)?(?:[ _]rate)?"
)
_LIKE_A_RATE = re.compile(r"rate|rente|yield|zero|spot|swap|curve|\d[ _-]?y")
_INFLATION = {"inflation", "priceinflation", "inflationrate", "inflatie"}
_EQUITY = {"equity", "equities", "stocks", "shares", "aandelen"}
_CASH = 1.0
_ANY = Grid("scenario file", ())


@dataclass(frozen=True)
class _Range:
    """What a yearly fraction can be, and the most that its mean absolute value is likely to be."""

    what: str
    lowest: float
    highest: float
    typical: float


_RETURNS = _Range("return", -1, 100, 0.6)
_PRICES = _Range("inflation", -0.5, 2, 0.25)
_RATES = _Range("rate", -0.5, 2, 0.25)


@dataclass
class _Picker:
    """Hands out series once they have been checked."""

    data: ScenarioData
    name: str
    in_percent: bool
    divided: list[Series] = field(default_factory=list)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.name}: {problem}")

    def pick(self, index: int, limits: _Range | None) -> SeriesUsed:
        series = self.data.series[index]
        what = f"{self.name}, {quoted(series.name)}"
        if series.fault:
            raise InputError(f"{what}, {series.fault}")
        if limits is None:
            return SeriesUsed(series.name, index)
        is_percent = self.in_percent or _PERCENT.search(series.name)
        divisor = 100.0 if is_percent and not series.has_percent_signs else 1.0
        if limits is not _RATES:
            self._check_for_growth_factors(series, divisor)
        if divisor != 1:
            self.divided.append(series)
        remedy = f"Give the yearly {limits.what}, not a level or a growth factor."
        if divisor == 1 and not series.has_percent_signs and self.data.phi is None:
            remedy += ' If 4 means 4%, set "Scenario units" to percent.'
        extremes = [(series.lowest, series.lowest_at), (series.highest, series.highest_at)]
        if limits is _RATES and series.start is not None:
            extremes.append((series.start, "year 0"))
        for value, place in extremes:
            if not limits.lowest <= value / divisor <= limits.highest:
                raise InputError(f"{what}, {place}: {value:g} is {value / divisor:.0%}. {remedy}")
        if series.typical / divisor > limits.typical:
            value, place = max(extremes, key=lambda each: abs(each[0]))
            raise InputError(
                f"{what}, {place}: {value:g} is {value / divisor:.0%}, and the column's usual "
                f"size is {series.typical / divisor:.0%}. {remedy}"
            )
        return SeriesUsed(series.name, index, divisor)

    def _check_for_growth_factors(self, series: Series, divisor: float) -> None:
        """Numbers about 1 and never 0 or below. As percentages they would pass for cash."""
        is_about_one = 0.9 < series.typical < 1.25 and series.lowest > 0
        if not is_about_one or series.has_percent_signs or _PERCENT.search(series.name):
            return
        # Cash or inflation at 1% is believed where another series is plainly in percent.
        if divisor != 1 and any(each.lowest < -1 or each.typical > 2 for each in self.data.series):
            text = f"{quoted(series.name)} is read as about 1% a year, not as growth factors."
            doubt(self.name, "Units", text)
        else:
            raise InputError(
                f"{self.name}, {quoted(series.name)}: these look like growth factors, such as 1.06 "
                'for 6%. Subtract 1 from each, with "Scenario units" as fraction. If 1.06 means '
                "1.06%, end the heading with (%)."
            )

    def refuse_fractions_as_percent(self) -> None:
        largest = max(self.divided, key=lambda series: series.typical, default=None)
        if largest and 0 < largest.typical < SMALLEST_LIKELY_PERCENT:
            raise InputError(
                f"{self.name}, {quoted(largest.name)}, {largest.highest_at}: the highest value, "
                f"{largest.highest:g}, would be {largest.highest:g}%. If 0.04 means 4%, set "
                '"Scenario units" to fraction and take % out of the headings.'
            )


def dnb_economy(
    data: ScenarioData,
    scenarios: ScenarioSet,
    assets: Sequence[AssetClass],
    inflation: str,
    equities: str | None,
    breakevens: Curve,
) -> ImportedEconomy:
    """A fund's economy from the Dutch central bank's scenario set."""
    picker = _Picker(data, scenarios.name, in_percent=False)
    shares = _EQUITY if equities is None else _named(equities, assets)
    returns: list[SeriesUsed | AssetClass] = []
    for asset in assets:
        if key(asset.name) in shares and (equities or not asset.duration):
            returns.append(picker.pick(dnb.EQUITY, _RETURNS))
        elif duration := _duration(asset):
            returns.append(replace(asset, duration=duration))
        else:
            raise picker.error(
                f'a DNB set has no return for {quoted(asset.name)}. Name it in "Scenario '
                'equities" to give it the equity return, or give it a Duration (1 for cash).'
            )
    curves = AffineCurves(
        tuple(picker.pick(state, None) for state in range(dnb.N_STATES)),
        tuple(map(tuple, data.phi or ())),
        tuple(map(tuple, data.psi or ())),
    )
    prices = picker.pick(dnb.INFLATION[inflation], _PRICES)
    return ImportedEconomy(scenarios, curves, prices, tuple(returns), breakevens, tuple(assets))


def table_economy(
    data: ScenarioData,
    scenarios: ScenarioSet,
    assets: Sequence[AssetClass],
    curve: Curve,
    in_percent: bool,
    breakevens: Curve,
    answers: Sequence[Answer] = (),
) -> ImportedEconomy:
    """A fund's economy from a plain table of scenarios."""
    picker = _Picker(data, scenarios.name, in_percent)
    headings = _headings(data, assets, answers)
    found = f"The columns are {listed(headings.values(), 80)}."

    def column(names: set[str]) -> int | None:
        matches = [at for at, heading in headings.items() if key(heading) in names]
        if len(matches) > 1:
            both = " and ".join(quoted(data.series[at].name) for at in matches)
            raise picker.error(f"the columns {both} mean the same. Keep one.")
        return matches[0] if matches else None

    prices = column(_INFLATION)
    if prices is None:
        raise picker.error(f'there is no column "Inflation". Add it. {found}')
    inflation = picker.pick(prices, _PRICES)
    own = [column({key(asset.name), key(asset.name) + "return"}) for asset in assets]
    spare = {at: heading for at, heading in headings.items() if at not in (prices, *own)}
    curves = _zero_rates(picker, spare, curve)
    for series in curves.series:
        del spare[series.index]
    tell(scenarios.name, "Columns passed over", listed(spare.values(), 240) or "none")

    returns: list[SeriesUsed | AssetClass] = []
    for asset, at in zip(assets, own, strict=True):
        missing = f"there is no column {quoted(asset.name)}"
        duration = _duration(asset)
        if at is not None:
            returns.append(picker.pick(at, _RETURNS))
        elif likely := nearest(asset.name, spare.values(), cutoff=0.75):
            raise picker.error(
                f"{missing}. If {quoted(likely)} is meant, {_ANY.remedy(likely, asset.name)}. If "
                f"not, {_ANY.remedy(likely, IGNORE)}."
            )
        elif not duration:
            raise picker.error(f"{missing}. Add it, or give the asset a Duration. {found}")
        elif duration > _CASH and not curves.series:
            raise picker.error(
                f"{missing}, and no rates to price that bond. Add its returns, or rates in "
                'columns such as "Rate 1" and "Rate 10".'
            )
        else:
            returns.append(replace(asset, duration=duration))
    for heading in spare.values():
        remedy = f"If that is right, {_ANY.remedy(heading, IGNORE)}; if not, use its name as role"
        doubt(
            scenarios.name, quoted(heading), f"it is no asset or rate, so it is not used. {remedy}"
        )
    picker.refuse_fractions_as_percent()
    return ImportedEconomy(scenarios, curves, inflation, tuple(returns), breakevens, tuple(assets))


def _headings(
    data: ScenarioData, assets: Sequence[AssetClass], answers: Sequence[Answer]
) -> dict[int, str]:
    """Each series' heading without its unit, or the role that an answer gives it."""
    grid = replace(_ANY, answers=tuple(answers))
    headings = {}
    used = set()
    roles = {IGNORE, *_INFLATION, *(key(asset.name) for asset in assets)}
    for at, series in enumerate(data.series):
        answer = grid.answer_for(series.name)
        if answer and key(answer.role) not in roles and _maturity(answer.role) is None:
            raise answer.error(
                'give an asset\'s name, Inflation, a rate such as "Rate 10", or ignore.'
            )
        used.add(answer)
        if not answer or key(answer.role) != IGNORE:
            headings[at] = answer.role if answer else _PERCENT.sub("", series.name)
    for answer in answers:
        if answer.is_due and answer not in used:
            raise answer.error("no table has this heading. Correct the row, or remove it.")
    return headings


def _maturity(heading: str) -> float | None:
    """In years, of a heading such as Rate 10 or 3_month. It is NaN for a bare Rate."""
    found = _RATE.fullmatch(plain(heading))
    if found is None or not (found["named"] or found["unit"]):
        return None
    years = float((found["term"] or "nan").replace(",", "."))
    return years / 12 if (found["unit"] or "").startswith("m") else years


def _zero_rates(picker: _Picker, headings: dict[int, str], today: Curve) -> ZeroRates:
    found: dict[float, int] = {}
    terms = {at: _maturity(heading) for at, heading in headings.items()}
    n_rates = sum(term is not None for term in terms.values())
    for at, term in terms.items():
        name = quoted(headings[at])
        heading = plain(headings[at])
        if term is None:
            if heading.startswith("rate") or (not n_rates and _LIKE_A_RATE.search(heading)):
                raise picker.error(
                    f"the column {name} may be an interest rate. For a 10-year zero rate, "
                    f"{_ANY.remedy(headings[at], 'Rate 10')}; or end that row in ignore."
                )
            continue
        maturity = 1.0 if isnan(term) else term
        if not maturity or maturity in found or (n_rates > 1 and isnan(term)):
            raise picker.error(
                f'the column {name} needs a maturity of its own, above 0. Head it like "Rate 10".'
            )
        found[maturity] = at
    maturities = tuple(sorted(found))
    series = tuple(picker.pick(found[maturity], _RATES) for maturity in maturities)
    blank = [each.name for each in series if picker.data.series[each.index].start is None]
    if 0 < len(blank) < len(series):
        raise picker.error(
            f"{quoted(blank[0])} has no number in year 0, but other rates have. Fill in all of "
            "them, or none to start from the curve table."
        )
    return ZeroRates(series, maturities, today, have_year_0=bool(series) and not blank)


def _duration(asset: AssetClass) -> float:
    return asset.duration or (_CASH if key(asset.name) == "cash" else 0.0)


def _named(text: str, assets: Sequence[AssetClass]) -> set[str]:
    """The assets in a list with commas, or with semicolons where names have commas."""
    known = {key(asset.name): asset.name for asset in assets}
    names = split_names(text, known.values())
    for name in filter(key, names):
        if key(name) not in known:
            raise InputError(
                f'model, "Scenario equities": there is no asset {quoted(name)}. '
                f"{suggestion(name, known.values())}"
            )
    return set(map(key, names))
