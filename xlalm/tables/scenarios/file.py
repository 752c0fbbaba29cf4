"""The user's own scenarios, and the economy that they give."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from xlalm.errors import InputError
from xlalm.progress import stage
from xlalm.realfund.economy.curve import Curve
from xlalm.realfund.economy.imported import ImportedEconomy, ScenarioSet
from xlalm.realfund.economy.scenarios import AssetClass
from xlalm.simulation.sampling import MIN_SCENARIOS, Sampling
from xlalm.tables.cells import is_number
from xlalm.tables.files.table_files import as_spelled_on_disk, pasted_path
from xlalm.tables.files.workbook_files import WORKBOOKS
from xlalm.tables.labels import key, listed, quoted
from xlalm.tables.scenarios.blocks import CsvSource, SheetSource, file_error
from xlalm.tables.scenarios.cache import cached, fingerprint
from xlalm.tables.scenarios.data import ScenarioData
from xlalm.tables.scenarios.dnb import is_dnb_workbook, read_dnb_csv, read_dnb_workbook
from xlalm.tables.scenarios.series import dnb_economy, table_economy
from xlalm.tables.scenarios.table import find_header, read_scenario_table
from xlalm.tables.settings import Settings

_NO_HEADER = "no header with Scenario and Year was found, nor the layout of a DNB set. Add one."


def scenario_path(text: str, folder: Path | None = None) -> Path:
    """A path as pasted, perhaps in quotation marks. A relative one needs a `folder`."""
    path = pasted_path(text)
    if folder is not None:
        path = folder / path
    elif not path.is_absolute():
        raise InputError(
            f'model, "Scenario file": {quoted(str(path))} is not a full path. Give the drive and '
            "folders too; in Explorer, use Copy as path."
        )
    return path


def imported_economy(
    settings: Settings,
    assets: Sequence[AssetClass],
    curve: Curve,
    breakevens: Curve,
    sampling: Sampling,
) -> tuple[ImportedEconomy, Sampling]:
    """The economy of the `Scenario file`, and how to sample it."""
    path = scenario_path(settings["Scenario file"])
    name = f'scenario file "{path.name}"'
    try:
        path = as_spelled_on_disk(path)
        state = fingerprint(path)
        data = _scenario_data(path, state)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f'model, "Scenario file": "{path}" is not there. Check the path.'
        ) from None
    except OSError as problem:
        raise InputError(
            f"{name} cannot be read: {problem.strerror or problem}. Check that it is a file, that "
            "no other program has it open, and that the disk has room."
        ) from None
    except InputError as problem:
        raise type(problem)(f"{name}{problem}") from None

    scenarios = ScenarioSet(data.values, name, state, data.first_scenario)
    in_percent = settings["Scenario units"] == "percent"
    if data.phi is None:
        if settings["Scenario equities"] or settings["Scenario inflation"] != "NL":
            raise InputError(
                f'model: "Scenario equities" and "Scenario inflation" are for a DNB set, and '
                f"{name} is a plain table. Remove them; its headings say what each column is."
            )
        economy = table_economy(
            data, scenarios, assets, curve, in_percent, breakevens, settings.answers
        )
    elif in_percent:
        raise InputError('model, "Scenario units": a DNB set is in fractions. Remove the setting.')
    else:
        prices = settings["Scenario inflation"]
        equities = settings["Scenario equities"]
        economy = dnb_economy(data, scenarios, assets, prices, equities, breakevens)
    return economy, _sampling_of(scenarios, sampling, settings.was_given("Scenarios"))


def _sampling_of(scenarios: ScenarioSet, sampling: Sampling, was_given: bool) -> Sampling:
    n_available = scenarios.values.shape[1]
    if n_available < MIN_SCENARIOS:
        raise InputError(
            f"{scenarios.name}: there are only {n_available} scenarios, too few for standard "
            f"errors. Give at least {MIN_SCENARIOS}, or {2 * MIN_SCENARIOS} for an inversion."
        )
    count = sampling.n_scenarios if was_given else n_available
    if count > n_available:
        raise InputError(
            f'model, "Scenarios": {count:,} is more than the {n_available:,} in {scenarios.name}. '
            "Use fewer, or leave the setting out."
        )
    return replace(sampling, n_scenarios=count, n_available=n_available)


@lru_cache(maxsize=2)
def _scenario_data(path: Path, state: str) -> ScenarioData:
    def read() -> ScenarioData:
        with stage(f"Reading {path.name}"):
            data = _read_workbook(path) if path.suffix.lower() in WORKBOOKS else _read_csv(path)
        if fingerprint(path) != state:
            raise file_error("it changed while it was being read. Try again once it is saved.")
        return data

    return cached(state, read)


def _read_csv(path: Path) -> ScenarioData:
    source = CsvSource(path)
    if header := find_header(source):
        return read_scenario_table(source, header)
    first = [cell for cell in next(filter(None, source.head), []) if cell is not None]
    if 2 * sum(map(is_number, first)) <= len(first):
        raise file_error(_NO_HEADER, source.place(1))
    return read_dnb_csv(source)


def _read_workbook(path: Path) -> ScenarioData:
    # Its library is slow to import, and only a workbook needs it.
    from xlalm.tables.scenarios.guard import check_scenario_workbook

    try:
        check_scenario_workbook(path)
    except InputError as problem:
        raise type(problem)(f": {problem}") from None
    try:
        with CalamineWorkbook.from_path(path) as book:
            if is_dnb_workbook(book):
                return read_dnb_workbook(book)
            names = [name for name in book.sheet_names if key(name) == "scenarios"]
            sheets = (SheetSource(book, name) for name in names or book.sheet_names)
            tables = [(sheet, header) for sheet in sheets if (header := find_header(sheet))]
    except CalamineError:
        raise file_error(
            "it is damaged, or not what its extension says. Save a copy as .xlsx or CSV."
        ) from None
    if not tables:
        raise file_error(_NO_HEADER, f"sheet {quoted(names[0])}" if names else "every sheet")
    if len(tables) > 1:
        found = listed(quoted(sheet.name) for sheet, _ in tables)
        raise file_error(f'the sheets {found} all hold scenarios. Name one of them "Scenarios".')
    return read_scenario_table(*tables[0])
