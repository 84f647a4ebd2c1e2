from collections import defaultdict

import matplotlib as mpl
import pytest
from matplotlib import pyplot


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    """Of a test marked `sampled(n)`, n cases stay quick, evenly spread. The others are slow."""
    sampled = defaultdict(list)
    for item in items:
        if item.get_closest_marker("sampled") and not item.get_closest_marker("slow"):
            sampled[item.function].append(item)
    for cases in sampled.values():
        (count,) = cases[0].get_closest_marker("sampled").args
        quick = {place * len(cases) // count for place in range(count)}
        for place, case in enumerate(cases):
            if place not in quick:
                case.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def no_figure_left_open():
    yield
    pyplot.close("all")


@pytest.fixture(autouse=True)
def titles_in_the_middle():
    """A study sets our style for its whole process, which would move the titles that later tests look for."""
    with mpl.rc_context({"axes.titlelocation": "center"}):
        yield
