"""Checks a built file against the Office Open XML standard, whose breach Excel calls damage."""

from openxml_audit import OpenXmlValidator


def schema_faults(path):
    return [str(error) for error in OpenXmlValidator().validate(path).errors]
