"""The VaR allocator's sheets, for a study and for the paper."""

from xlalm.report.ldi.results import findings, sheets

__all__ = ["findings", "sheets"]
