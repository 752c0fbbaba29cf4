"""The sheet of the button Check inputs."""

from xlalm.analyses.study_check import StudyCheck
from xlalm.caveats import sentences
from xlalm.report.as_read import facts_table
from xlalm.report.blocks import Block, Heading, Note, Sheet

INPUT_CHECK = "Input check"


def input_check_sheet(check: StudyCheck) -> Sheet:
    """Every question and warning, and then what was made of each table."""
    blocks: list[Block] = [Heading(check.verdict, key="verdict")]
    for title, lines in (("Questions", check.questions), ("Warnings", sentences(check.caveats))):
        if lines:
            blocks += [Heading(title), *(Note(line, warning=True) for line in lines)]
    blocks += [Heading("What was read"), facts_table(check.study.tables, check.readings)]
    about = "Every table was read and nothing was simulated. A question stops a run until answered."
    return Sheet(INPUT_CHECK, INPUT_CHECK, about, blocks)
