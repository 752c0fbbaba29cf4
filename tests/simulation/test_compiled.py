import runpy
import shutil
import subprocess
import sys

import pytest
from numba.core import caching

import xlalm
from xlalm import sources
from xlalm.threads import run_pieces


@pytest.fixture
def load_kernel(tmp_path, monkeypatch):
    source = tmp_path / "doubling.py"
    source.write_text(
        "from xlalm.compiled import kernel\n@kernel\ndef double(x):\n    return 2 * x\n",
        encoding="utf-8",
    )
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "the cache"))
    return lambda: runpy.run_path(str(source), run_name=__name__)["double"]


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda _: b"damaged",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:300] + bytes(200) + whole[500:],
    ],
)
def test_a_damaged_cache_is_rebuilt(load_kernel, tmp_path, files, damage):
    assert load_kernel()(2) == 4
    for file in (tmp_path / "the cache").rglob(files):
        file.write_bytes(damage(file.read_bytes()))
    for n_hits in (0, 1):
        double = load_kernel()
        assert double(2) == 4
        assert sum(double.stats.cache_hits.values()) == n_hits


@pytest.mark.parametrize(
    "line",
    [
        "from xlalm.rules.hedge import WIDTH",
        "from xlalm.rules import hedge",
        "import xlalm.rules.hedge",
        "from ..rules.hedge import WIDTH",
        "from xlalm.rules import WIDTH",
        "from xlalm.rules import (  # (a note)\n    WIDTH,\n)",
        "def late():\n    from xlalm.rules import hedge as rule",
    ],
)
def test_the_stamp_follows_imports_across_packages(tmp_path, monkeypatch, line):
    package = tmp_path / "xlalm"
    monkeypatch.setattr(sources, "_XLALM", package)

    def stamp_after(name, text):
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text, encoding="utf-8")
        sources._read.cache_clear()  # As in a new process.
        return sources.stamp(package / "fund/kernel.py")

    stamp_after("fund/kernel.py", line)
    stamp_after("rules/__init__.py", "from .hedge import WIDTH")
    stamp_after("rules/hedge.py", "import xlalm.fund.kernel\nfrom xlalm.sizes import WIDTH")
    first = stamp_after("sizes.py", "WIDTH = 1")
    assert stamp_after("fund/unused.py", "WIDTH = 2") == first
    assert stamp_after("sizes.py", "WIDTH = 2") != first


def test_a_changed_constant_reaches_a_cached_kernel(tmp_path, monkeypatch):
    package = tmp_path / "xlalm"
    shutil.copytree(xlalm.__path__[0], package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "the cache"))
    files = {
        "ldi/part.py": "from xlalm.compiled import inlined\nfrom xlalm.size import WIDTH\n"
        "@inlined\ndef widen(x):\n    return WIDTH * x",
        "market/whole.py": "from xlalm.compiled import kernel\nfrom xlalm.ldi.part import widen\n"
        "@kernel\ndef run(x):\n    return widen(x)",
    }
    for name, text in files.items():
        (package / name).write_text(text, encoding="utf-8")
    code = "from xlalm.market.whole import run; print(run(2), len(run.stats.cache_hits))"
    for width, expected in ((3, "6 0"), (3, "6 1"), (50, "100 0")):
        (package / "size.py").write_text(f"WIDTH = {width}", encoding="utf-8")
        printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
        assert printed.strip() == expected


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (caching, "FunctionCache"),
        (caching, "IndexDataCacheFile"),
        (caching, "CompileResultCacheImpl"),
        (caching.CacheImpl, "_locator_classes"),
        (caching.IndexDataCacheFile, "_load_data"),
        (caching.IndexDataCacheFile, "_dump"),
    ],
)
def test_a_changed_numba_compiles_plainly(load_kernel, monkeypatch, owner, name):
    assert load_kernel()(2) == 4
    monkeypatch.delitem(sys.modules, "xlalm.kernel_cache")
    monkeypatch.delattr(owner, name)
    double = load_kernel()
    assert double(2) == 4
    assert double.signatures
    assert not double.stats.cache_hits


def test_an_unwritable_cache_leaves_the_install_folder_alone(load_kernel, tmp_path):
    (tmp_path / "the cache").touch()
    assert load_kernel()(2) == 4
    assert not (tmp_path / "__pycache__").exists()


def test_an_interruption_drops_the_remaining_pieces():
    done = []

    def work(piece):
        if piece == 3:
            raise KeyboardInterrupt
        done.append(piece)

    with pytest.raises(KeyboardInterrupt):
        run_pieces(work, range(1_000_000))
    assert len(done) < 999_999
