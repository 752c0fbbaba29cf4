import io
import re
import zipfile
from dataclasses import replace
from importlib.resources import files

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyopenvba.cfb import CFB

from tests.excel.books import macro_workbook
from tests.excel.structure import XLWINGS_OWN, analysis_faults, modules_of
from xlalm.errors import XlalmError
from xlalm.excel import transport, wrappers
from xlalm.excel.addin import build_addin
from xlalm.excel.buttons import SIMULATE
from xlalm.functions import Argument, Declaration, declarations


@pytest.fixture(scope="module")
def addin():
    return build_addin()


@pytest.mark.parametrize("mac", [False, True])
@pytest.mark.slow
def test_all_the_vba_passes_static_analysis(addin, mac):
    assert analysis_faults(addin, mac=mac) == []


def test_static_analysis_notices_a_fault():
    broken = "Option Explicit\nPublic Sub Broken()\n    XlalmRun\nEnd Sub\n"
    assert analysis_faults(macro_workbook(extra_modules={"Faulty": broken}), only=["Faulty"])


def test_our_modules_read_the_same_in_every_code_page(addin):
    for name, source in modules_of(addin).items():
        assert name in XLWINGS_OWN or source.isascii(), name
        assert max(map(len, source.splitlines())) < 1023, name


def test_every_function_has_a_wrapper_with_its_arguments_in_order(addin):
    source = modules_of(addin)["XlalmFunctions"]
    wrapped = dict(re.findall(r"^Public Function (\w+)\((.*)\)", source, flags=re.MULTILINE))
    assert list(wrapped) == [each.name for each in declarations()]
    for function in declarations():
        found = re.findall(r"(Optional )?(\w+?)(?:_arg)? As Variant", wrapped[function.name])
        assert [(name, bool(optional)) for optional, name in found] == [
            (each.name, each.optional) for each in function.arguments
        ]


@pytest.mark.slow
def test_keywords_and_long_greek_help_still_compile():
    names = ("scale", "date", "type", "to", "odd")
    odd = [Declaration("ODD", 'β₀ "x"\n' * 90, tuple(Argument(n, "λ" * 300, False) for n in names))]
    described = wrappers.help_module(odd).replace("XlalmDescribeAll", "DescribeMore")
    modules = {"OddFunctions": wrappers.functions_module(odd), "OddHelp": described}
    assert analysis_faults(macro_workbook(extra_modules=modules), only=modules) == []
    assert described.count("ChrW(955)") == 252 * len(names)


@settings(derandomize=True, deadline=None)
@given(st.text(max_size=255))
@example("𝜆" * 255)
@example('"' * 255)
@example('" & Shell("x") & "')
def test_a_literal_is_its_text_and_within_vbas_limits(text):
    written = wrappers.literal(text)
    term = r'"((?:[^"\n]|"")*)"|ChrW\((\d+)\)'
    assert re.fullmatch(rf"(?:{term})(?: & (?:_\n +)?(?:{term}))*", written)
    pieces = [chr(int(c)) if c else s.replace('""', '"') for s, c in re.findall(term, written)]
    assert "".join(pieces).encode("utf-16", "surrogatepass").decode("utf-16") == text
    assert written.isascii()
    assert written.count("\n") <= 24
    assert max(map(len, written.splitlines())) < 1000


def test_a_buttons_argument_cannot_become_code():
    with pytest.raises(ValueError, match="one plain word"):
        wrappers.buttons_module([replace(SIMULATE, argument="it's")])


def test_xlwings_is_embedded_with_its_licence_and_our_settings(addin):
    modules = modules_of(addin)
    assert "Redistribution and use in source and binary forms" in modules["xlwings"]
    assert 'PROJECT_NAME As String = "xlalm"' in modules["xlwings"]
    assert "@license: MIT" in modules["Dictionary"]


def test_the_active_workbook_is_the_caller_but_never_supplies_settings(addin):
    source = modules_of(addin)["xlwings"]
    lines = [line for line in source.splitlines() if "ActiveWorkbook" in line]
    routes = ("BOOK_CALLER", "ParameterString", "--wb=")
    assert [next(each for each in routes if each in line) for line in lines] == list(routes)


def test_the_project_declares_no_compiled_code_as_xlwings_own_files_do(addin):
    def stream(file):
        with zipfile.ZipFile(file) as package:
            project = CFB.from_bytes(package.read("xl/vbaProject.bin"))
        return project.get_stream_in_storage("VBA", "_VBA_PROJECT")

    theirs = files("xlwings").joinpath("quickstart_standalone.xlsm").read_bytes()
    assert stream(io.BytesIO(addin)) == stream(io.BytesIO(theirs))


def test_an_xlwings_whose_vba_has_changed_is_refused(monkeypatch):
    monkeypatch.setattr(transport, "_installed", lambda name: "Option Explicit")
    with pytest.raises(XlalmError, match="pip install xlwings=="):
        transport.xlwings_module()
