"""A formula given whole columns, against the table alone, through the shipped VBA in LibreOffice.

The pipe to Python stands in for COM. The cost of either grows with the cells that are sent.
"""

import shutil
import sys
import tempfile
from functools import partial

from benchmarks.timing import best_times
from tests.excel.books import macro_workbook
from tests.libreoffice.host import Office, uno_python

_TABLE = [["Year", "Benefits"], *([year, 100.0] for year in range(1, 81))]
_MACRO = """
Public Function Valued(ByVal address As String) As Variant
    Dim answer As Variant
    answer = ALM_LIABILITY(ThisWorkbook.Worksheets(1).Range(address), 0.04)
    Valued = answer(1, 1)
End Function
"""


def main():
    soffice, python = shutil.which("soffice"), uno_python()
    if not (soffice and python):
        sys.exit("This needs LibreOffice and python3-uno.")
    with tempfile.TemporaryDirectory() as folder:
        office = Office(soffice, python, folder)
        try:
            book = office.open(macro_workbook(), vba=_MACRO)
            book.write("Sheet", "A1", _TABLE)
            runs = [partial(book.run, "Valued", each) for each in (f"A1:B{len(_TABLE)}", "A:F")]
            assert runs[0]() == runs[1]()
            table, columns = best_times(*runs, repeats=25)
        finally:
            office.close()
    print(f"the table alone: {table * 1000:.1f} ms")
    print(f"whole columns: {columns * 1000:.1f} ms, {columns / table:.2f} times that")


if __name__ == "__main__":
    main()
