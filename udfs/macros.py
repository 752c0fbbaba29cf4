"""What the buttons call, through xlwings's RunPython. `xlalm.excel.buttons` declares them."""


def simulate() -> None:
    """The button Simulate: measure today's policy."""
    _analyse("simulate")


def jacobian() -> None:
    """The button Jacobian: show what each lever does."""
    _analyse("jacobian")


def invert() -> None:
    """The button Invert: find the policy closest to the targets."""
    _analyse("invert")


def compare() -> None:
    """The button Compare: set several policies side by side."""
    _analyse("compare")


def stress() -> None:
    """The button Stress: show a real fund after each instant shock."""
    _analyse("stress")


def project() -> None:
    """The button Project: run a real fund along stated paths."""
    _analyse("project")


def frontier() -> None:
    """The button Frontier: trace the surplus frontier."""
    _analyse("frontier")


def allocate() -> None:
    """The button Allocate: allocate under the funding floor."""
    _analyse("allocate")


def run_all() -> None:
    """The button Run all: run every analysis that the workbook holds."""
    _analyse("run_all")


def insert_template(name: str) -> None:
    """Add the input sheets of the example `name` to the workbook."""
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.insert_template, name)


def insert_cell_tables() -> None:
    """Add the two sheets on which users list their own model's cells."""
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.insert_cell_tables)


def invert_workbook() -> None:
    """The button Invert this workbook: search on the workbook's own formulas."""
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.invert_workbook)


def check_inputs() -> None:
    """The button Check inputs: list every question and warning."""
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.check_inputs)


def check_set_up() -> None:
    """The button Check set-up: show the doctor's findings."""
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.check_set_up)


def _analyse(function: str) -> None:
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.run_analysis, function)
