"""The work of `xlalm demo` and `xlalm run`. The output is checked before the long part."""

from collections.abc import Sequence
from pathlib import Path

from xlalm.analyses.catalogue import StudyResults, analyse
from xlalm.cli.inputs import check_not_input
from xlalm.progress import stage
from xlalm.report import results_workbook as study_report
from xlalm.report.demo import DEMO_STUDIES, FUND_STUDIES, OPENING, PAPER_STUDIES, demo_sheets
from xlalm.report.writer import check_writable, save
from xlalm.tables.files.study import bundled, load_study
from xlalm.threads import run_pieces


def write_demo(output: Path, overwrite: bool) -> list[StudyResults]:
    """Run the bundled studies, save their workbook and return their results."""
    check_writable(output, overwrite)
    found = {}

    def run(names: Sequence[str]) -> None:
        for name in names:
            with stage(name):
                found[name] = analyse(bundled(name), for_sheets=name == OPENING)

    # On a first run, the papers go on while the real funds wait for their rules to be compiled.
    run_pieces(run, [FUND_STUDIES, PAPER_STUDIES])
    results = {name: found[name] for name in DEMO_STUDIES}
    with stage("Writing the workbook"):
        save(demo_sheets(results), output, overwrite)
    return list(results.values())


def write_study(
    source: Path, choice: str | None, output: Path | None, overwrite: bool
) -> tuple[StudyResults, Path]:
    """The results, and the workbook that holds them."""
    study = load_study(source, choice)
    output = output or _beside(source.resolve())
    check_not_input(output, source, study)
    check_writable(output, overwrite)
    results = analyse(study, for_sheets=True)
    with stage("Writing the workbook"):
        save(study_report.study_sheets(results), output, overwrite)
    return results, output


def _beside(study: Path) -> Path:
    return study.parent / f"{study.name if study.is_dir() else study.stem}-results.xlsx"
