"""The headline results of a study, for the terminal."""

from xlalm.analyses.catalogue import StudyResults
from xlalm.caveats import sentences
from xlalm.cli.console import print_table, say
from xlalm.report.declarations import reports_of


def print_results(results: StudyResults) -> None:
    """Print a study's warnings, and the headline of each analysis."""
    name = results.study.name
    for warning in sentences([*results.unread, *results.caveats]):
        say(f"{name}: Warning: {warning}")
    for report, found in reports_of(results):
        headline = report.headline(found)
        print_table(f"{name}: {headline.title}", headline.header, headline.rows)
        for note in headline.notes:
            say(note)
