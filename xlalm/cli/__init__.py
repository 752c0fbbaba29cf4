"""The `xlalm` command. Each command imports what it needs, so that help is immediate."""

import atexit
import gc
from pathlib import Path
from typing import Annotated

import typer

from xlalm import __version__
from xlalm.cli import excel
from xlalm.cli.console import say, showing_progress, tolerate_any_text
from xlalm.cli.exits import run_to_exit

app = typer.Typer(
    help="Inverse asset-liability management for pension actuaries.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

StudyPath = Annotated[
    Path,
    typer.Argument(help="A workbook with a sheet per table, or a folder with a CSV per table."),
]
Choice = Annotated[
    str | None, typer.Option("--study", help="Which study to take, if a run record holds several.")
]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Replace the output even if it is not xlalm's own work."),
]


def _show_version(asked: bool) -> None:
    if asked:
        say(f"xlalm {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    output: Annotated[Path, typer.Option("--output", "-o", help="The results workbook.")] = Path(
        "xlalm-demo.xlsx"
    ),
    overwrite: Overwrite = False,
) -> None:
    """Run the bundled studies and write the results beside the published figures."""
    with showing_progress():
        from xlalm.cli.results import print_results
        from xlalm.cli.studies import write_demo

        results = write_demo(output, overwrite)
    for each in results:
        print_results(each)
    say(f"Wrote {output.resolve()}")


@app.command()
def run(
    study: StudyPath,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The results workbook. Default: beside the study."),
    ] = None,
    choice: Choice = None,
    overwrite: Overwrite = False,
) -> None:
    """Run every analysis that a study holds. Given a results workbook, repeat its run."""
    with showing_progress():
        from xlalm.cli.results import print_results
        from xlalm.cli.studies import write_study

        results, output = write_study(study, choice, output, overwrite)
    print_results(results)
    say(f"Wrote {output.resolve()}")


@app.command()
def check(study: StudyPath, choice: Choice = None) -> None:
    """Read every table without simulating, and list every question and warning.

    Exits with 2 if there is a question, which would stop a run.
    """
    with showing_progress():
        from xlalm.analyses.study_check import check_study
        from xlalm.caveats import sentences
        from xlalm.tables.files.study import load_study

        found = check_study(load_study(study, choice))
    for question in found.questions:
        say(f"Question: {question}")
    for warning in sentences(found.caveats):
        say(f"Warning: {warning}")
    say(f"Read {', '.join(found.study.tables)}. {found.verdict}")
    raise typer.Exit(2 if found.questions else 0)


app.command()(excel.new)
app.add_typer(excel.addin, name="addin")
app.command()(excel.doctor)


def main() -> None:
    """Run the command line, and exit."""
    # Importing and compiling make millions of lasting objects, which need no collecting.
    gc.set_threshold(500_000)
    # Nor need Python look through them all as it ends.
    atexit.register(gc.freeze)
    tolerate_any_text()
    run_to_exit(lambda: app(prog_name="xlalm"))
