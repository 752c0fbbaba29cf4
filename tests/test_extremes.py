"""Valid but extreme numbers give finite results or a clear error, from every function."""

import math
import random

import pytest

from tests import samples as s
from xlalm import udfs
from xlalm.stylised.fund import LEVERS
from xlalm.tables.grid import Grid
from xlalm.tables.inputs.frontier_settings import FRONTIER
from xlalm.tables.inputs.fund_model import REAL_SETTINGS, STYLISED_SETTINGS, read_fund_model
from xlalm.tables.inputs.history import HISTORY
from xlalm.tables.inputs.ldi_settings import ALLOCATOR
from xlalm.tables.kinds import Choice, Flag, Number, Rate

AMOUNTS = (1e-9, 1.0, 1e15)
STATISTICS = ("Exp-", "Stdev-", "5%-", "Tail 5%-")


def ends(rng, settings, *fixed):
    """A few settings, each at an end of its range."""
    rows = []
    for each in rng.sample(settings, rng.randint(1, min(6, len(settings)))):
        if isinstance(each.kind, Rate | Number):
            rows.append([each.name, rng.choice((each.kind.lowest, each.kind.highest))])
        elif isinstance(each.kind, Choice | Flag):
            rows.append([each.name, rng.choice(getattr(each.kind, "options", ("yes", "no")))])
    return [*(row for row in rows if row[0] not in dict(fixed)), *map(list, fixed)]


def market(rng, *extra):
    names = "abc"[: rng.choice((1, 2, 3))]
    assets = [["Asset", "Expected return", "Volatility", *extra]]
    for name in names:
        more = {"Weight": 1 / len(names), "Duration": rng.choice((None, None, 0.01, 1, 50))}
        figures = rng.choice((-0.5, 0, 1e-9, 0.05, 0.5)), rng.choice((0, 1e-9, 0.1, 0.2, 0.9))
        assets.append([name, *figures, *(more[each] for each in extra)])
    rho = rng.choice((0, 0, 1, -0.5, 0.999999))
    return assets, [[None, *names], *([a, *(1 if a == b else rho for b in names)] for a in names)]


def fund_calls(rng, policy, model, last_year):
    measures = [["Horizon", "Risk measure"]]
    for quantity in ("Assets", "Liabilities", "Buffer", "Funding ratio"):
        measures.append([rng.choice((1, last_year)), rng.choice(STATISTICS) + quantity])
    targets = [[*measures[0], "Target change", "Weight"]]
    targets += [[*row, rng.choice((0, 1e-9, 0.05)), rng.choice(AMOUNTS)] for row in measures[1:]]
    yield "ALM_SIMULATE", policy, model, measures
    yield "ALM_JACOBIAN", policy, model, measures
    yield "ALM_PATHS", policy, model, "Funding ratio", last_year
    method, view = rng.choice(("WLS", "QP", "LP")), rng.choice(("policy", "measures", "summary"))
    yield "INVERSE_ALM", policy, targets, model, method, view


def policy_at_ends(rng, levers):
    middle = {"Distribution ratio": 0.25, "Target funding ratio": 1.05, "Risky assets": 0.4}
    rows = (
        [each.name, rng.choice((each.lowest, each.highest, middle.get(each.name, each.lowest)))]
        for each in levers
    )
    return [["Parameter", "Value"], *rows]


def stylised(rng):
    model = ends(rng, STYLISED_SETTINGS, ("Scenarios", 64), ("Iterations", 4))
    yield from fund_calls(rng, policy_at_ends(rng, LEVERS), model, rng.choice((1, 10, 150)))


def real_fund(rng):
    amount, n_years = rng.choice(AMOUNTS), rng.choice((1, 2, 10, 10, 150))
    flows = [["Year", "Benefits", "Contributions"]]
    flows += [[year + 1, amount, amount / 4] for year in range(n_years)]
    curve = rng.choice((-0.05, 0, 0.03, 0.25))
    model = ends(rng, REAL_SETTINGS, ("Scenarios", 64), ("Iterations", 2))
    yield "ALM_LIABILITY", flows, curve, model
    described = flows, curve, *market(rng, "Weight", "Duration"), model
    yield "ALM_FUND", *described
    block = udfs.ALM_FUND(*described)
    if len(block) > 1:
        fund = read_fund_model(Grid.of("model", block)).fund
        assets, *rules = fund.available_levers[: -len(fund.assets)]
        chosen = rng.sample([each for each in rules if not each.unusable], rng.randint(0, 3))
        for _ in range(2):
            needed = {name for each in chosen for name in (each.name, *each.needs)}
            chosen = [each for each in rules if each.name in needed]
        policy = [*policy_at_ends(rng, chosen), [assets.name, amount * rng.choice((0.5, n_years))]]
        yield from fund_calls(rng, policy, block, min(n_years, 30))


def frontier(rng):
    (assets, matrix), model = market(rng), ends(rng, FRONTIER, ("Points", rng.choice((1, 4))))
    for name in ("SURPLUS_FRONTIER", "SURPLUS_OPTIMAL", "SURPLUS_COEFFICIENTS"):
        yield name, assets, matrix, model
    yield "SURPLUS_EVALUATE", [["Asset", "Weight"], ["a", 1]], assets, matrix, model


def allocator(rng):
    model = ends(rng, ALLOCATOR, ("Scenarios", 64), ("Rebalancing", "yearly"))
    stocks, ratios = market(rng) if rng.random() < 0.3 else (None, None), (1e-6, 0.9, 1.0, 20)
    yield "LDI_ALLOCATE", [ratios], model, *stocks
    yield "LDI_SENSITIVITY", [ratios[1:]], model, None, *stocks
    yield "LDI_OUTCOMES", rng.choice(ratios), model, *stocks


def any_model(rng):
    def scaled(table):
        sizes = [rng.choice((0, *AMOUNTS, *AMOUNTS)) for _ in table[0]]
        rows = (zip(row, sizes, strict=True) for row in table[1:])
        return [table[0], *([x if isinstance(x, str) else x * k for x, k in row] for row in rows)]

    yield "ALM_INVERT", scaled(s.JACOBIAN), scaled(s.CHANGES), None, rng.choice(("WLS", "QP", "LP"))
    yield "ALM_FIT_JACOBIAN", scaled(s.RUNS), "a"
    returns = ([rng.choice((0, 1e-9, -0.5, 0.5)), 0.01] for _ in range(rng.choice((2, 3, 9))))
    model = ends(rng, HISTORY, ("Periods per year", rng.choice((1, 252))))
    yield "ALM_ESTIMATE", [["a", "b"], *returns], model, rng.choice(("assets", "correlations"))


FAMILIES = (stylised, real_fund, frontier, allocator, any_model)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_the_ends_of_every_range(family):
    called, answered = set(), set()
    for seed in range(13):
        for name, *arguments in family(random.Random(seed)):
            result = getattr(udfs, name)(*arguments)
            called.add(name)
            if result[0][0] == "#VALUE!":
                assert "has a fault" not in result[0][1], (seed, name, arguments)
            else:
                answered.add(name)
                assert all(isinstance(x, str) or math.isfinite(x) for row in result for x in row)
    assert answered == called
