"""Questions about uncertainty, for any model with the axis "scenario"."""

from .information import Information, value_of_information
from .networks import mean_scenario
from .trials import Trial, stress_test

__all__ = ["Information", "Trial", "mean_scenario", "stress_test", "value_of_information"]
