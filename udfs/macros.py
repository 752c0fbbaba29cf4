"""What the buttons call, through xlwings's RunPython. `xlalm.excel.buttons` declares them."""


def simulate() -> None:
    _analyse("simulate")


def jacobian() -> None:
    _analyse("jacobian")


def invert() -> None:
    _analyse("invert")


def compare() -> None:
    _analyse("compare")


def stress() -> None:
    _analyse("stress")


def project() -> None:
    _analyse("project")


def frontier() -> None:
    _analyse("frontier")


def allocate() -> None:
    _analyse("allocate")


def run_all() -> None:
    _analyse("run_all")


def insert_template(name: str) -> None:
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.insert_template, name)


def insert_cell_tables() -> None:
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.insert_cell_tables)


def invert_workbook() -> None:
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.invert_workbook)


def check_inputs() -> None:
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.check_inputs)


def check_set_up() -> None:
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.check_set_up)


def _analyse(function: str) -> None:
    from xlalm.excel.live import actions, xlwings_book

    actions.press(xlwings_book.caller(), actions.run_analysis, function)
