"""The value of the stochastic solution (VSS), and the expected value of perfect information (EVPI)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd

from ..api.networks import build
from ..api.solving import open_session
from ..errors import NoSolutionError, unknown
from ..files.findings import without_input_warnings
from ..network import Network
from ..results.result import Result, number
from ..solving.session import check_time_limit
from .networks import equally_likely, mean_scenario, probabilities, risk_neutral, risk_weights
from .recourse import optimise, outcomes


@dataclass(frozen=True, repr=False, eq=False)
class Information:
    """What planning for scenarios gains over planning for their mean, and what foresight would gain on top.

    Both gains are positive in either direction of the objective. `status` is `optimal` if every solve was proven;
    the ranges hold the true values in any case.
    """

    objective: str
    status: str
    vss: float  # inf if the design for the mean fails in some scenario
    evpi: float
    vss_range: tuple[float, float]
    evpi_range: tuple[float, float]
    expected: dict[str, float]  # the objective's expected value under each of the three policies
    by_scenario: pd.DataFrame  # the same for each scenario; blank where the design for the mean has no plan
    stochastic: Result
    deterministic: Result  # the solve of the mean scenario
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        lines = [("status", self.status)]
        lines += [(f"expected {self.objective}, {name}", number(value)) for name, value in self.expected.items()]
        lines.append(("VSS", self._with_range(self.vss, *self.vss_range)))
        lines.append(("EVPI", self._with_range(self.evpi, *self.evpi_range)))
        lines += [("warning", warning) for warning in self.warnings]
        width = max(len(name) for name, _ in lines)
        return "\n".join(f"{name:<{width}}  {text}" for name, text in lines)

    def _with_range(self, value: float, low: float, high: float) -> str:
        if self.status == "optimal" or low == high:
            return number(value)
        return f"{number(value)} (between {number(low)} and {number(high)})"


def value_of_information(
    network: Network,
    objective: str | None = None,
    *,
    solver: str = "auto",
    gap: float = 1e-6,
    time_limit: float | None = None,
) -> Information:
    """Compare three policies: the design for the mean scenario, the best one design, and a design for each scenario.

    `time_limit` is for each search for a design, of which there are two more than there are scenarios.
    """
    check_time_limit(time_limit)
    shares = probabilities(network)
    warnings = []
    senses = {goal.name: 1.0 if goal.sense == "min" else -1.0 for goal in network.schema.goals}
    name = objective or next(iter(senses))
    if name not in senses:
        raise unknown("objective", name, senses)
    if weights := risk_weights(network):
        warnings.append(f"VSS and EVPI compare expected values, so {' and '.join(weights)} was taken as 0.")
    network = risk_neutral(network)
    sign = senses[name]

    def best(case: Network, what: str) -> Result:
        with build(case) as problem:
            result = optimise(open_session(problem, solver=solver, gap=gap), name, time_limit=time_limit)
        if not result.has_plan:
            raise NoSolutionError(f"VSS and EVPI need a plan for {what}, and its status is {result.status}.")
        return result

    stochastic = best(network, "all scenarios")
    deterministic = best(mean_scenario(network), "the mean scenario")
    even = equally_likely(network)
    with without_input_warnings():
        alone = [best(even.select(scenario=label), f"the scenario {label!r}") for label in shares.index]
    held = outcomes(network, {"deterministic": deterministic, "stochastic": stochastic}, name, solver)
    table = pd.DataFrame({"scenario": shares.index, "probability": shares.to_numpy()})
    for design, rows in held.groupby("design"):
        table[design] = rows[name].to_numpy()
    table["foresight"] = [result.objectives[name] for result in alone]

    # From here on less is better. A design that is known also bounds what a search that was cut short can miss.
    policies = sign * table[["deterministic", "stochastic", "foresight"]]
    policies["foresight"] = policies.min(axis=1)
    table["foresight"] = sign * policies["foresight"]
    never_fails = policies.notna().all()
    expected = (shares.to_numpy() @ policies.fillna(0)).where(never_fails, math.inf)
    of_mean = float(expected["deterministic"])
    found = min(float(expected["stochastic"]), of_mean)
    foreseen = float(expected["foresight"])
    least = min(found, _bound(stochastic, sign))
    bounds = [share * _bound(result, sign) for share, result in zip(shares, alone, strict=True) if share]
    least_foreseen = min(foreseen, sum(bounds))
    failed = table[table["deterministic"].isna()]
    if len(failed):
        warnings.append(
            f"The design for the mean has no plan in {len(failed)} of {len(table)} scenarios, with probability "
            f"{failed['probability'].sum():.3g}, so VSS is infinite. Put a price on failure to get a finite one."
        )
    if deterministic.status != "optimal":
        warnings.append("The design for the mean is not proven best for it. VSS is measured against that design.")
    proven = all(result.status == "optimal" for result in (stochastic, deterministic, *alone))
    return Information(
        objective=name,
        status="optimal" if proven else "feasible",
        vss=of_mean - found,
        evpi=max(found - foreseen, 0.0),
        vss_range=(of_mean - found, of_mean - least),
        evpi_range=(max(least - foreseen, 0.0), max(found - least_foreseen, 0.0)),
        expected={str(policy): sign * float(value) for policy, value in expected.items()},
        by_scenario=table,
        stochastic=stochastic,
        deterministic=deterministic,
        warnings=tuple(warnings),
    )


def _bound(result: Result, sign: float) -> float:
    return -math.inf if result.bound is None else sign * result.bound
