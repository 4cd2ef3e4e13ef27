import numpy as np

from mortcore.cache import Cache


def megabyte():
    return {"nested": [np.zeros(125_000)]}


def test_the_least_recently_used_value_makes_room():
    cache = Cache(megabytes=2.5)
    first = cache.get("a", megabyte)
    cache.get("b", megabyte)
    assert cache.get("a", megabyte) is first
    cache.get("c", megabyte)
    assert [key in cache for key in "abc"] == [True, False, True]


def test_a_value_larger_than_the_cache_is_given_but_not_kept():
    cache = Cache(megabytes=0.5)
    assert cache.get("a", megabyte)["nested"][0].size == 125_000
    assert "a" not in cache
