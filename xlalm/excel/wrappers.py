"""The VBA that is written from the declarations of functions and buttons."""

import re
from collections.abc import Iterable, Sequence

from xlalm.excel import startup
from xlalm.excel.buttons import MACROS_MODULE, RECALCULATE, Button
from xlalm.functions import CATEGORY, MAX_TEXT, Declaration

FUNCTIONS_MODULE = "xlalm.udfs.in_background"

# The reserved identifiers of [MS-VBAL] 3.3.5.2, and the names that a wrapper itself uses.
_RESERVED = re.compile(
    "abs|addressof|and|any|array|as|attribute|boolean|byref|byte|byval|call|case|cbool|cbyte|ccur|"
    "cdate|cdbl|cdec|cdecl|cint|circle|clng|clnglng|clngptr|close|const|csng|cstr|currency|cvar|"
    "cverr|date|debug|decimal|declare|def(bool|byte|cur|date|dbl|dec|int|lng|obj|sng|str|var)|dim|"
    "do|doevents|double|each|else|elseif|empty|end|endif|enum|eqv|erase|event|exit|false|fix|for|"
    "friend|function|get|global|gosub|goto|if|imp|implements|in|input|inputb|int|integer|is|lbound|"
    "len|lenb|let|like|lock|long|longlong|longptr|loop|lset|me|mod|new|next|not|nothing|null|on|"
    "open|option|optional|or|paramarray|preserve|print|private|pset|public|put|raiseevent|redim|"
    "rem|resume|return|rset|scale|seek|select|set|sgn|shared|single|spc|static|stop|string|sub|"
    "tab|then|to|true|type|typeof|ubound|unlock|until|variant|wend|while|with|withevents|write|xor|"
    "xlalmcall",
    re.IGNORECASE,
)


def functions_module(functions: Sequence[Declaration]) -> str:
    """A worksheet function for each declaration."""
    return _module(_wrapper(each) for each in functions)


def help_module(functions: Sequence[Declaration]) -> str:
    """The Function Wizard's help. A procedure each, because VBA limits a procedure's size."""
    calls = [f"    Describe{each.name}" for each in functions]
    everything = ["Public Sub XlalmDescribeAll()", *calls, "End Sub"]
    return _module([["Option Private Module"], everything, *map(_description, functions)])


def buttons_module(buttons: Sequence[Button]) -> str:
    """A macro for each button, and for the starters' Recalculate, which needs no Python."""
    bodies = {each.macro: f"XlalmRun {literal(_statement(each))}" for each in buttons}
    bodies[RECALCULATE.macro] = "XlalmCalculateAfresh"
    return _module(
        [f"Public Sub {macro}()", f"    {body}", "End Sub"] for macro, body in bodies.items()
    )


def callbacks_module(buttons: Sequence[Button]) -> str:
    """What the ribbon calls. Excel passes the control, which a sheet's button does not."""
    callbacks = (
        [f"Public Sub {callback(each)}(ByVal control As Object)", f"    {each.macro}", "End Sub"]
        for each in buttons
    )
    return _module(callbacks)


def startup_module() -> str:
    """`startup.server_command` and `startup.PRELUDE`, for xlwings's VBA to call."""
    before = literal(startup.BEFORE_INTERPRETER)
    after = literal(startup.AFTER_INTERPRETER)
    command = [
        "Public Function XlalmServerCommand(ByVal interpreter As String) As String",
        f"    XlalmServerCommand = {before} & interpreter & {after}",
        "End Function",
    ]
    prelude = [
        "Public Function XlalmPrelude() As String",
        f"    XlalmPrelude = {literal(startup.PRELUDE)}",
        "End Function",
    ]
    return _module([["Option Private Module"], command, prelude])


def callback(button: Button) -> str:
    """The name of the macro that the ribbon calls for `button`."""
    return f"{button.macro}FromRibbon"


def literal(text: str) -> str:
    """A VBA expression for `text`, in ASCII: a module is stored in one Windows code page."""
    parts = []
    for plain, other in re.findall(r"([ -~]{1,200})|(.)", text, flags=re.DOTALL):
        if plain:
            parts.append('"' + plain.replace('"', '""') + '"')
        else:
            units = memoryview(other.encode("utf-16")).cast("H")[1:]
            parts += [f"ChrW({unit})" for unit in units]
    # VBA allows 1,023 characters a line and 24 continuations a statement.
    lines = [""]
    for part in parts:
        if len(lines[-1]) + len(part) > 800:
            lines.append("")
        lines[-1] += f" & {part}" if lines[-1] else part
    return " & _\n        ".join(lines) or '""'


def _module(procedures: Iterable[list[str]]) -> str:
    heading = "' Written by xlalm when this file was built.\nOption Explicit"
    return "\n\n".join([heading, *("\n".join(lines) for lines in procedures)]) + "\n"


def _wrapper(function: Declaration) -> list[str]:
    names = [_parameter(each.name, function) for each in function.arguments]
    parameters = ", ".join(
        f"{'Optional ' if each.optional else ''}{name} As Variant"
        for name, each in zip(names, function.arguments, strict=True)
    )
    call = f'XlalmCall("{FUNCTIONS_MODULE}", "{function.name}", Array({", ".join(names)}))'
    return [
        f"Public Function {function.name}({parameters}) As Variant",
        f"    {function.name} = {call}",
        "End Function",
    ]


def _parameter(name: str, function: Declaration) -> str:
    taken = _RESERVED.fullmatch(name) or name.upper() == function.name.upper()
    return f"{name}_arg" if taken else name


def _description(function: Declaration) -> list[str]:
    arguments = function.arguments
    return [
        f"Private Sub Describe{function.name}()",
        f"    Dim summary As String, notes(0 To {len(arguments) - 1}) As String",
        f"    summary = {_help(function.help)}",
        *(f"    notes({i}) = {_help(each.help)}" for i, each in enumerate(arguments)),
        f'    XlalmDescribe "{function.name}", "{CATEGORY}", summary, notes',
        "End Sub",
    ]


def _help(text: str) -> str:
    return literal(text if len(text) <= MAX_TEXT else f"{text[: MAX_TEXT - 3]}...")


def _statement(button: Button) -> str:
    # xlwings puts the statement between double quotes on a command line.
    if not re.fullmatch(r"\w*", button.argument or "", flags=re.ASCII):
        raise ValueError(f"The argument of {button.macro} must be one plain word.")
    argument = "" if button.argument is None else f"'{button.argument}'"
    return f"import {MACROS_MODULE} as m; m.{button.function}({argument})"
