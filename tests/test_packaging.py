import tomllib
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_lists_every_package():
    """An editable install finds a package that the list has missed; a user's does not."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = (file.parent.relative_to(ROOT) for file in (ROOT / "xlalm").rglob("__init__.py"))
    found = {".".join(folder.parts) for folder in folders} | {"xlalm.udfs", "xlalm.workbooks"}
    assert set(project["tool"]["setuptools"]["packages"]) == found


def test_only_two_of_the_checkouts_folders_appear_under_xlalm():
    for name in ("udfs", "workbooks"):
        assert Path(find_spec(f"xlalm.{name}").origin).parent == ROOT / name
    for name in ("tests", "docs", "benchmarks", "xlalm"):
        assert find_spec(f"xlalm.{name}") is None
