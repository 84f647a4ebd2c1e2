import matplotlib as mpl
import pytest
from matplotlib import pyplot


@pytest.fixture(autouse=True)
def no_figure_left_open():
    yield
    pyplot.close("all")


@pytest.fixture(autouse=True)
def titles_in_the_middle():
    """A study sets our style for its whole process, which would move the titles that later tests look for."""
    with mpl.rc_context({"axes.titlelocation": "center"}):
        yield
