"""What each starter workbook holds."""

from collections.abc import Sequence

from xlalm.excel import buttons
from xlalm.excel.starters.fans import FANS_WIDTH
from xlalm.excel.starters.plan import Example, Fans, From, Live, Page, Plot
from xlalm.realfund.rules.levers import LEVERS as REAL_LEVERS
from xlalm.simulation.levers import Lever
from xlalm.stylised.fund import LEVERS
from xlalm.tables.inputs.frontier_settings import FRONTIER
from xlalm.tables.inputs.fund_model import REAL_SETTINGS, STYLISED_SETTINGS
from xlalm.tables.inputs.ldi_settings import ALLOCATOR

_PERCENT = "0.00%"
_MODEL_PAGE = Page("model", "Each listed setting needs a value. Clear its row for the default.")
_MODEL = From("model")
_POLICY = From("policy")
_TARGETS = From("targets")
_MARKET = (From("assets"), From("matrix"), _MODEL)
_INVERSION = (_POLICY, _TARGETS, _MODEL)
_RATIOS = From("funding ratios")
_BY_LEVER = {lever.name: _PERCENT for lever in LEVERS if lever.unit == "ratio"}
_BY_MEASURE = {"Horizon": "0", "Weight": "General"}
_FIT = {"Realism": "0.0000", "Objective before": "0.000000", "Objective after": "0.000000"}
_FUND_BUTTONS = (
    buttons.CHECK_INPUTS,
    buttons.SIMULATE,
    buttons.JACOBIAN,
    buttons.INVERT,
    buttons.RUN_ALL,
)
_FANS = Fans("Funding ratio under both policies")


def _of_measures(name: str, function: str, arguments: Sequence[From | str]) -> Live:
    """A result with a row for each risk measure. The stylised fund's amounts are near 1."""
    money = "#,##0.0000" if _MODEL in arguments else "#,##0.0"
    return Live(name, function, arguments, _PERCENT, _BY_MEASURE, money=money)


def _policy_page(about: str, model: From) -> Page:
    arguments = (_POLICY, model, _TARGETS)
    live = _of_measures("Today's risk measures", "ALM_SIMULATE", arguments)
    return Page("policy", about, (live,))


def _measures_page(model: From) -> Page:
    arguments = (_POLICY, _TARGETS, model, "", "measures")
    live = _of_measures("Measures under the new policy", "INVERSE_ALM", arguments)
    return Page("Live measures", "What the new policy does to each risk measure.", (live,))


def _paths_page(model: From) -> Page:
    live = Live("Funding ratio by year", "ALM_PATHS", (_POLICY, model), "0.0%", {"Year": "0"})
    return Page("Live paths", "The funding ratio year by year under today's policy.", (live,))


def _bands_page(model: From) -> Page:
    arguments = (_POLICY, _TARGETS, model, "", "paths")
    live = Live(_FANS.of, "INVERSE_ALM", arguments, "0.0%", {"Year": "0"})
    return Page("Live bands", "The figures behind the shaded bands on the sheet targets.", (live,))


def _scorecard(model: From) -> Live:
    arguments = (_POLICY, _TARGETS, model, "", "scorecard")
    return _of_measures("Scorecard", "INVERSE_ALM", arguments)


_INVERSE_ALM = Example(
    "inverse_alm",
    "Finds the policy of a pension fund that comes closest to its stakeholders' targets.",
    "Change a Target change on the sheet targets.",
    STYLISED_SETTINGS,
    _FUND_BUTTONS,
    (
        Page(
            "targets",
            "The change wanted in each risk measure, and how much it counts. A blank Direction "
            "means exact, so a change either way misses a Target change of 0.",
            (
                Live("New policy", "INVERSE_ALM", _INVERSION, formats=_BY_LEVER, width=FANS_WIDTH),
                _FANS,
                Plot(
                    "Change achieved against change wanted",
                    "Measures under the new policy",
                    "Target change",
                    ("Re-simulated change",),
                    "Re-simulated change",
                    "0.00",
                    "0.00",
                    points=True,
                ),
                _scorecard(_MODEL),
            ),
            optional_columns=("Direction",),
            pinned=True,
        ),
        _policy_page("Today's policy. Min = Max holds a parameter fixed.", _MODEL),
        _MODEL_PAGE,
        _measures_page(_MODEL),
        Page(
            "Live summary",
            "How realistic the targets are, and whether the search converged.",
            (Live("Summary", "INVERSE_ALM", (*_INVERSION, "", "summary"), "General", _FIT),),
        ),
        _paths_page(_MODEL),
        _bands_page(_MODEL),
        Page(
            "Live Jacobian",
            "The change in each risk measure per unit change in each parameter.",
            (Live("Jacobian", "ALM_JACOBIAN", (_POLICY, _MODEL, _TARGETS), formats=_BY_MEASURE),),
        ),
        Page(
            "Live linear step",
            "One step on the Jacobian, as you would take on another model's.",
            (
                Live(
                    "Linear step",
                    "ALM_INVERT",
                    (From("Jacobian"), _TARGETS, _POLICY),
                    formats=_BY_LEVER,
                ),
            ),
        ),
    ),
    LEVERS,
)

_SURPLUS_FRONTIER = Example(
    "surplus_frontier",
    "Finds the asset mix of least surplus risk for each surplus return.",
    "Change an Expected return on the sheet assets.",
    FRONTIER,
    (buttons.FRONTIER,),
    (
        Page(
            "assets",
            "A row for each asset. Add a new asset to the matrix too.",
            (
                Plot(
                    "Surplus frontier",
                    "Efficient mixes",
                    "Surplus risk",
                    ("Surplus return",),
                    "Surplus return",
                ),
                Live(
                    "Efficient mixes",
                    "SURPLUS_FRONTIER",
                    _MARKET,
                    _PERCENT,
                    {"Theta": "0.0000", "Lambda": "0.0000"},
                ),
            ),
            optional_columns=("Liability correlation", "Min", "Max"),
        ),
        Page("matrix", "Covariances, with the assets' names across and down."),
        _MODEL_PAGE,
        Page(
            "Live mix",
            "Try a mix. The weights must sum to 100%.",
            (Live("Return and risk", "SURPLUS_EVALUATE", (From("Live mix"), *_MARKET), _PERCENT),),
            own_table=(
                ("Asset", "Weight"),
                ("Domestic bonds", 0.55),
                ("Domestic equities", 0.1),
                ("Foreign bonds", 0.2),
                ("Foreign equities", 0.15),
            ),
        ),
        Page(
            "Live optimum",
            "The weights of greatest expected utility, without and with the liability.",
            (Live("Optimal weights", "SURPLUS_OPTIMAL", _MARKET, _PERCENT),),
        ),
        Page(
            "Live coefficients",
            "The coefficients of the closed-form frontier, which has no limits.",
            (Live("Coefficients", "SURPLUS_COEFFICIENTS", _MARKET),),
        ),
    ),
)

_VAR_ALLOCATOR = Example(
    "var_allocator",
    "Allocates a fund that must limit its probability of ending below a funding floor.",
    "Change a ratio on the sheet funding ratios, or the Funding floor on the sheet model.",
    ALLOCATOR,
    (buttons.ALLOCATE,),
    (
        Page(
            "funding ratios",
            "The funding ratios to allocate at, lowest first.",
            (
                Plot(
                    "Weights where the floor can be met",
                    "Allocation",
                    "Funding ratio",
                    ("Stock", "Inflation-linked bond", "Cash"),
                    "Weight",
                ),
                Live("Allocation", "LDI_ALLOCATE", (_RATIOS, _MODEL), _PERCENT),
            ),
        ),
        _MODEL_PAGE,
        Page(
            "Live sensitivity",
            "The weights at each funding ratio, with one setting multiplied at a time.",
            (
                Live(
                    "Sensitivity",
                    "LDI_SENSITIVITY",
                    (_RATIOS, _MODEL),
                    _PERCENT,
                    {"Multiplier": "General"},
                ),
            ),
        ),
        Page(
            "Live outcomes",
            "Where a fund that starts at this ratio may end.",
            (
                Live(
                    "Funding ratio at the horizon",
                    "LDI_OUTCOMES",
                    (From("Live outcomes", first_value=True), _MODEL),
                    _PERCENT,
                    {"Value function": "General"},
                ),
            ),
            own_table=(("Funding ratio",), (1.0,)),
        ),
    ),
)

_FUND = From("Checked fund")
_BOARD = (_POLICY, _TARGETS, _FUND)
_BY_REAL_LEVER = {
    each.name: "#,##0" if each.unit == "money" else "0.0"
    for each in REAL_LEVERS
    if each.unit != "ratio"
}
_INFLATION_CURVE = Page("inflation curve", "Breakeven inflation by maturity in years.")
_BASES = Page("bases", "Further bases to value on. Each gives a Funding ratio (Name) to target.")
_POLICIES = Page(
    "policies",
    "A column for each policy to compare. A blank leaves that lever off.",
    (_of_measures("Compared", "ALM_COMPARE", (From("policies"), _FUND, _TARGETS)),),
)
_STRESSES = Page(
    "stresses",
    "Instant shocks: moves of the curves, and relative changes of the rest.",
    (
        Live(
            "After each shock",
            "ALM_STRESS",
            (_POLICY, _FUND, From("stresses")),
            "0.0%",
            {"Assets": "#,##0", "Liabilities": "#,##0"},
        ),
    ),
)
_LAYERS = Page("layers", "The amortisation bases that already run. A gain is a negative balance.")
_STATED_PATHS = Page(
    "paths",
    "Stated futures, for the button Project. A row holds until its path's next row; a blank is as "
    "expected.",
)


def _fund(name: str, about: str, weights: Sequence[str], *own_pages: Page) -> Example:
    """A real fund. `weights` are the assets in its policy; `own_pages` hold its optional tables."""
    benefits = (From("cashflows"), From("curve"))
    valuation = [
        From(page.name) if page in own_pages else "" for page in (_INFLATION_CURVE, _BASES)
    ]
    layers = [From(_LAYERS.name)] if _LAYERS in own_pages else []
    liability = Live("Liability", "ALM_LIABILITY", (*benefits, _MODEL, *valuation))
    checked = Live(_FUND.name, "ALM_FUND", (*benefits, *_MARKET, *valuation, *layers), "General")
    pages = (
        Page(
            "targets",
            "What each stakeholder wants. Tolerance is the miss that would matter.",
            (
                Live("New policy", "INVERSE_ALM", _BOARD, _PERCENT, _BY_REAL_LEVER, FANS_WIDTH),
                _FANS,
                _scorecard(_FUND),
            ),
        ),
        _policy_page(
            "Today's policy. A lever that is left out is off; Min = Max holds one fixed.", _FUND
        ),
        Page("cashflows", "By year, at today's level. A heading may name its indexation."),
        Page("curve", "Zero rates by maturity in years.", (liability,)),
        Page("assets", "The weights must sum to 100%. An asset with a Duration is a bond."),
        Page("matrix", "Correlations, with the assets' names across and down."),
        _MODEL_PAGE,
        *own_pages,
        _measures_page(_FUND),
        _paths_page(_FUND),
        _bands_page(_FUND),
        Page(
            "Live fund",
            "The fund as one checked block, which the other formulas take as their model.",
            (checked,),
        ),
    )
    # Only the formats and the checks of percentages: amounts depend on the size of the fund.
    ratios = [each.name for each in REAL_LEVERS if each.name not in _BY_REAL_LEVER]
    levers = [Lever(each, 0, 5, 1) for each in (*ratios, *weights)]
    first_step = "Change a Target on the sheet targets; an inversion takes a few seconds."
    compare = [buttons.COMPARE] if _POLICIES in own_pages else []
    shown = (*_FUND_BUTTONS, buttons.STRESS, buttons.PROJECT, *compare)
    return Example(name, about, first_step, REAL_SETTINGS, shown, pages, levers)


_FUNDS = (
    _fund(
        "real_fund",
        "An invented open fund, in millions, whose board must weigh members, sponsor and "
        "supervisor.",
        ("Equities",),
        _INFLATION_CURVE,
    ),
    _fund(
        "uk_scheme",
        "An invented closed UK scheme, in millions of pounds, on its way to low dependency.",
        ("Index-linked gilts", "Corporate bonds", "Equities", "Property", "Cash"),
        _INFLATION_CURVE,
        _BASES,
        _POLICIES,
        _STRESSES,
    ),
    _fund(
        "us_plan",
        "An invented open US public plan, in millions of dollars, that amortises its deficit.",
        ("Equities", "Private equity"),
        _BASES,
        _LAYERS,
        _STATED_PATHS,
    ),
    _fund(
        "uk_surplus",
        "An invented UK scheme in surplus, in millions of pounds: buy out, or run on and share?",
        ("Equities",),
        _INFLATION_CURVE,
        _BASES,
        _POLICIES,
    ),
)

STARTERS = {each.name: each for each in (_INVERSE_ALM, _SURPLUS_FRONTIER, _VAR_ALLOCATOR, *_FUNDS)}
