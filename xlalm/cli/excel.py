"""The commands that make, install and check the Excel files."""

from pathlib import Path
from typing import Annotated

import typer

from xlalm.cli.console import say, showing_progress
from xlalm.errors import InputError, OutputError, XlalmError
from xlalm.excel.buttons import EXAMPLES
from xlalm.excel.profile import Profile, this_profile
from xlalm.progress import stage
from xlalm.report.files import OTHER_NAME, check_place, write_whole
from xlalm.tables.labels import key, quoted, suggestion

SELF_TEST = "self_test"
_CHOICES = (*EXAMPLES, SELF_TEST)

addin = typer.Typer(help="Build, install or remove the Excel add-in.", no_args_is_help=True)


def new(
    file: Annotated[
        Path, typer.Argument(help="An .xlsx for xlalm run, or an .xlsm with formulas and buttons.")
    ],
    example: Annotated[
        str, typer.Option("--example", help=f"One of {', '.join(_CHOICES)}.")
    ] = _CHOICES[0],
) -> None:
    """Make a starter study."""
    name = next((each for each in _CHOICES if key(each) == key(example)), None)
    if name is None:
        raise InputError(f"There is no example {quoted(example)}. {suggestion(example, _CHOICES)}")
    suffixes = (".xlsm",) if name == SELF_TEST else (".xlsx", ".xlsm")
    if file.suffix.lower() not in suffixes:
        raise OutputError(f"{file}: end the name in {' or '.join(suffixes)}.")
    if file.exists():
        raise OutputError(f"{file} exists, and a starter never replaces a file. Use another name.")
    check_place(file)
    with showing_progress():
        from xlalm.excel.starters.build import build_starter
        from xlalm.excel.starters.selftest import build_self_test

        macros = file.suffix.lower() == ".xlsm"
        write_whole(file, build_self_test() if name == SELF_TEST else build_starter(name, macros))
    say(f"Wrote {file.resolve()}")


@addin.command()
def build(
    output: Annotated[Path, typer.Option("--output", "-o", help="The add-in file.")] = Path(
        "xlalm.xlam"
    ),
) -> None:
    """Write the add-in without installing it. It calls the Python that built it."""
    from xlalm.excel.addin import build_addin, describe_addin

    check_place(output)
    if output.suffix.lower() != ".xlam":
        raise OutputError(f"{output}: end an add-in's name in .xlam.")
    if output.exists() and describe_addin(output) is None:
        raise OutputError(f"{output} was not made by xlalm. {OTHER_NAME}.")
    write_whole(output, build_addin())
    say(f"Wrote {output.resolve()}")


@addin.command()
def install() -> None:
    """Have Excel load the add-in whenever it starts, for this user."""
    profile = _profile()
    with showing_progress():
        from xlalm.analyses.warming import warm_up
        from xlalm.excel import install as installer

        installer.install(profile)
        warm_up()
    say(f"Installed {profile.addin}\nStart Excel again, and look for the xlalm tab.")


@addin.command()
def remove() -> None:
    """Take the add-in out of Excel. Workbooks are left as they are."""
    from xlalm.excel import install as installer

    profile = _profile()
    say(f"Removed {profile.addin}" if installer.remove(profile) else "The add-in is not installed.")


def doctor() -> None:
    """Check the set-up and say how to mend it. Exits with 1 if there is a fault."""
    from xlalm.excel.doctor import examine

    with showing_progress(), stage("Checking the set-up and trying a formula"):
        findings = examine(this_profile())
    say("\n".join(map(str, findings)))
    raise typer.Exit(1 if any(each.remedy for each in findings) else 0)


def _profile() -> Profile:
    profile = this_profile()
    if profile is None:
        raise XlalmError(
            "Excel runs only on Windows and on a Mac. Here, use xlalm run on a study, or "
            "xlalm addin build to make the file."
        )
    return profile
