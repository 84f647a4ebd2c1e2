import matplotlib as mpl
import pytest


@pytest.fixture(autouse=True)
def titles_in_the_middle():
    """A study sets our style for its whole process, which would move the titles that later tests look for."""
    with mpl.rc_context({"axes.titlelocation": "center"}):
        yield
