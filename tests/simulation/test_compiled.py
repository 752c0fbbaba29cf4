import runpy

import pytest

from xlalm import compiled
from xlalm.compiled import run_pieces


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


def test_a_change_to_a_neighbouring_file_recompiles(load_kernel, tmp_path):
    for text, n_hits in (("WIDTH = 1", 0), ("WIDTH = 1", 1), ("WIDTH = 2", 0)):
        (tmp_path / "neighbour.py").write_text(text, encoding="utf-8")
        compiled._stamp.cache_clear()  # As in a new process.
        double = load_kernel()
        assert double(2) == 4
        assert sum(double.stats.cache_hits.values()) == n_hits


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
