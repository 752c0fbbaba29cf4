"""The surplus frontier's sheets, for a study and for the paper."""

from xlalm.report.frontier.results import findings, sheets

__all__ = ["findings", "sheets"]
