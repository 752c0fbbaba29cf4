"""Windows will not replace a file that Excel holds open."""

from contextlib import closing

import win32file

from tests.samples import ASSETS, MATRIX, write_folder


def held_as_by_excel(path):
    access = win32file.GENERIC_READ | win32file.GENERIC_WRITE
    sharing, existing = win32file.FILE_SHARE_READ, win32file.OPEN_EXISTING
    return closing(win32file.CreateFile(str(path), access, sharing, None, existing, 0, None))


def test_an_open_workbook_is_left_whole_and_the_remedy_is_named(xlalm, tmp_path):
    study = write_folder(tmp_path / "Études 2031", assets=ASSETS, correlations=MATRIX)
    output = tmp_path / "Mes résultats.xlsx"
    assert xlalm("run", study, "-o", output)[0] == 0
    before = output.read_bytes(), set(tmp_path.iterdir())

    with held_as_by_excel(output):
        code, _, errors = xlalm("run", study, "-o", output)
    assert code != 0
    assert "Close it in Excel" in " ".join(errors.split())
    assert (output.read_bytes(), set(tmp_path.iterdir())) == before
    assert xlalm("run", study, "-o", output)[0] == 0
