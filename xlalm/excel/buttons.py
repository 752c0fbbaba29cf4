"""Every button, declared once. The VBA macros, the ribbon and the starters derive from it."""

from dataclasses import dataclass

MACROS_MODULE = "xlalm.udfs.macros"


@dataclass(frozen=True)
class Job:
    """The analyses that a button runs, by name, and the sheet to end on, `show`.

    Any one of the tables in each group of `needs` will do.
    """

    analyses: tuple[str, ...]
    needs: tuple[tuple[str, ...], ...]
    invert: bool = False
    show: str | None = None


@dataclass(frozen=True)
class Button:
    """The VBA `macro` calls `function` of `MACROS_MODULE`, with `argument` if there is one."""

    macro: str
    label: str
    tip: str
    function: str
    argument: str | None = None
    job: Job | None = None
    """Of a button in `ANALYSES`. Without one it runs all that the study holds."""


EXAMPLES = {
    "inverse_alm": "Inverse ALM",
    "surplus_frontier": "Surplus frontier",
    "var_allocator": "VaR allocator",
    "real_fund": "Real fund",
    "uk_scheme": "UK scheme",
    "us_plan": "US plan",
    "uk_surplus": "UK surplus",
}
"""The bundled studies that serve as templates and starters, with their titles."""

_EXAMPLE_TEMPLATES = tuple(
    Button(
        f"XlalmTemplate{name.title().replace('_', '')}",
        title,
        "Adds this example's input sheets to the workbook. No existing sheet is changed.",
        "insert_template",
        name,
    )
    for name, title in EXAMPLES.items()
)
CELL_TABLES = Button(
    "XlalmTemplateCells",
    "Input and output cells",
    "Adds two sheets on which to list your own model's input and output cells.",
    "insert_cell_tables",
)
TEMPLATES = (*_EXAMPLE_TEMPLATES, CELL_TABLES)
SIMULATE = Button(
    "XlalmSimulate",
    "Simulate",
    "Measures today's policy.",
    "simulate",
    job=Job(("fund",), (("policy",),), show="Initial policy"),
)
JACOBIAN = Button(
    "XlalmJacobian",
    "Jacobian",
    "Shows what each parameter does.",
    "jacobian",
    job=Job(("fund",), (("policy",),), show="Jacobian"),
)
INVERT = Button(
    "XlalmInvert",
    "Invert",
    "Finds the policy closest to the targets.",
    "invert",
    job=Job(("fund",), (("policy",), ("targets",)), invert=True),
)
COMPARE = Button(
    "XlalmCompare",
    "Compare",
    "Sets several policies side by side, on the same scenarios.",
    "compare",
    job=Job(("comparison",), (("policies",),), show="Policies compared"),
)
STRESS = Button(
    "XlalmStress",
    "Stress",
    "Shows a real fund straight after each instant shock.",
    "stress",
    job=Job(("fund",), (("policy",), ("cashflows",)), show="Stress"),
)
PROJECT = Button(
    "XlalmProject",
    "Project",
    "Runs a real fund along the stated paths, or the expected one.",
    "project",
    job=Job(("fund",), (("policy",), ("cashflows",)), show="Stated paths"),
)
FRONTIER = Button(
    "XlalmFrontier",
    "Frontier",
    "Traces the surplus frontier.",
    "frontier",
    job=Job(("frontier",), (("assets", "return history"), ("matrix", "return history"))),
)
ALLOCATE = Button(
    "XlalmAllocate",
    "Allocate",
    "Allocates under the funding floor.",
    "allocate",
    job=Job(("allocator",), (("funding ratios",),)),
)
RUN_ALL = Button("XlalmRunAll", "Run all", "Runs every analysis in this workbook.", "run_all")
INVERT_WORKBOOK = Button(
    "XlalmInvertWorkbook",
    "Invert this workbook",
    "Finds the inputs that bring your own formulas closest to their targets. Your inputs are "
    "put back afterwards.",
    "invert_workbook",
)
CHECK_INPUTS = Button(
    "XlalmCheckInputs",
    "Check inputs",
    "Reads every table without simulating, and lists all questions and warnings.",
    "check_inputs",
)
CHECK = Button("XlalmCheckSetUp", "Check set-up", "Checks the installation.", "check_set_up")
RECALCULATE = Button(
    "XlalmRecalculate",
    "Recalculate",
    "Calculates every live formula again, as after Esc or a change to a file that one reads.",
    function="",
)

ANALYSES = (SIMULATE, JACOBIAN, INVERT, COMPARE, STRESS, PROJECT, FRONTIER, ALLOCATE, RUN_ALL)
BUTTONS = (*TEMPLATES, CHECK_INPUTS, *ANALYSES, INVERT_WORKBOOK, CHECK)
