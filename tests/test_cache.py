import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np

from xlalm.cache import Cache


def test_the_least_recently_used_value_goes_first():
    cache, built = Cache(max_bytes=20_000), []
    for key in "abacab":
        cache.get(key, lambda key=key: built.append(key) or np.zeros(1000))
        assert cache.n_bytes <= cache.max_bytes
    assert built == list("abcb")


def test_a_value_too_large_to_keep_is_still_returned():
    cache = Cache(max_bytes=100)
    assert len(cache.get("large", lambda: (np.zeros(1000),))[0]) == 1000
    assert cache.n_bytes == 0


def test_threads_that_ask_at_once_share_one_building():
    cache, built = Cache(max_bytes=2**20), []
    together = Barrier(4)

    def build():
        built.append(object())
        time.sleep(0.05)  # Only gives the others their chance to build too.
        return built[-1]

    def ask(_):
        together.wait(10)
        return cache.get("key", build)

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(ask, range(4))) == {built[0]}
    assert len(built) == 1
