"""Scaling: the units in which an engine sees a model, whatever units its user chose.

Engines' tolerances are absolute. They suit amounts from tens to tens of thousands and coefficients near 1, so
whatever lies outside such a band is brought into it. Every unit is a power of two, which loses no digit either way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..formulation.standard_form import TOLERANCE, StandardForm
from .magnitudes import TooFarApartError, expected_amounts
from .outcome import Outcome

AMOUNTS = 10.0, 1e5  # the band for the largest amount of one kind
LEAST_AMOUNT = 1e-2  # to keep the smallest above this,
MOST_AMOUNT = 1e6  # the largest may pass its band, up to here
ENTRIES = 1 / 30, 30.0  # for the mean entry of a row of amounts
WHOLE_ENTRIES = 0.5, 1e4  # for that of a row of integers, where a difference of 1 must not fall below a tolerance
TERMS = 10.0, 1e7  # for the median term of an objective
SIZES = 1e3, 1e10  # for the sum of an objective's terms in a plan

LARGE_ENTRY = 1e6  # from which a column gets a finer unit
LARGEST_ENTRY = 1e15  # from which nothing helps
FINEST = 1e-8  # of the finer units: HiGHS drops an entry under 1e-9
DEAREST = 1e9  # cost of a scaled unit


@dataclass(frozen=True)
class Scaled:
    """A form in an engine's units, and what one of each is in the user's."""

    form: StandardForm
    columns: np.ndarray
    rows: np.ndarray
    unit: float

    def with_objective(self, form: StandardForm, unit: float) -> Scaled:
        """With the objective of a form that is in the user's units."""
        factors = self.columns / unit
        quadratic = form.quadratic
        if quadratic is not None:
            quadratic = sparse.csr_array(sparse.diags_array(factors) @ scaled_columns(quadratic, self.columns))
        scaled = replace(self.form, cost=form.cost * factors, offset=form.offset / unit, quadratic=quadratic)
        return replace(self, form=scaled, unit=unit)

    def outcome(self, found: Outcome) -> Outcome:
        """In the user's units."""
        x = None if found.x is None else found.x * self.columns
        return Outcome(x, found.value * self.unit, found.bound * self.unit, found.unbounded, self.unit)


@dataclass(frozen=True)
class Scaling:
    """The unit of each column of a model, and the amount that it may be expected to reach, in that unit."""

    units: np.ndarray
    amounts: np.ndarray
    name: Callable[[int], str] = "row {}".format  # a row, in the user's words
    partial: bool = False  # the matrices are not the whole model, so its columns keep their units

    @classmethod
    def of(
        cls, form: StandardForm, alike: Iterable[np.ndarray] = (), name: Callable[[int], str] = "row {}".format
    ) -> Scaling:
        """`alike` lists columns that are known to count the same thing. They share a unit; integers keep 1."""
        least, most = expected_amounts(form, alike, name)
        unit = unit_for(most, AMOUNTS)
        finer = power_of_two(np.maximum(least / LEAST_AMOUNT, most / MOST_AMOUNT))
        unit = np.where(least / unit < LEAST_AMOUNT, finer, unit)
        unit[(form.upper == 1) & (most == 1)] = 1  # a share, or a product of binaries
        return cls(np.where(form.integer, 1.0, unit), np.where(form.integer, 1.0, most / unit), name)

    def unscaled(self) -> Scaling:
        """With every column in the user's unit."""
        return replace(self, units=np.ones_like(self.units), amounts=self.amounts * self.units, partial=True)

    def apply(self, form: StandardForm, size: float = 0.0) -> Scaled:
        """`size` is that of the objective in a plan, if one is known."""
        matrix = scaled_columns(form.matrix, self.units)
        rows = row_units(matrix, form.integer, np.maximum(form.row_lower, -form.row_upper))
        matrix.data /= np.repeat(rows, np.diff(matrix.indptr))
        scaled = replace(
            form,
            matrix=matrix,
            row_lower=form.row_lower / rows,
            row_upper=form.row_upper / rows,
            lower=form.lower / self.units,
            upper=form.upper / self.units,
        )
        scaled = self._without_unaffordable(scaled)
        finer = self._finer_units(scaled, rows)
        if np.any(finer < 1):
            matrix = scaled_columns(scaled.matrix, finer)
            scaled = replace(scaled, matrix=matrix, lower=scaled.lower / finer, upper=scaled.upper / finer)
        return Scaled(scaled, self.units * finer, rows, 1.0).with_objective(form, self.objective_unit(form, size))

    def band(self, band: tuple[float, float]) -> tuple[float, float]:
        """A band for the objective. It starts higher where amounts are large, or the cost of one unit would be tiny."""
        return band[0] * max(1.0, self.amounts.max(initial=0) / 200), band[1]

    def objective_unit(self, form: StandardForm, size: float = 0.0) -> float:
        if size > 0:
            return float(unit_for(size, self.band(SIZES)))
        amounts = self.amounts * self.units * form.free
        terms = np.abs(form.cost) * amounts
        if form.quadratic is not None:
            products = form.quadratic.tocoo()
            terms = np.append(terms, np.abs(products.data) * amounts[products.row] * amounts[products.col])
        if not terms.any():
            return 1.0
        return float(unit_for(np.median(terms[terms > 0]), self.band(TERMS)))

    def _without_unaffordable(self, form: StandardForm) -> StandardForm:
        """A scaled form without each column of which less than an engine's tolerance would use up all of a row.

        A lane at a prohibitive price is such a column, under a cap on cost.
        """
        if np.abs(form.matrix.data).max(initial=0) < DEAREST:
            return form
        entries = form.matrix.tocoo()
        relief = np.where(form.lower[entries.col] < 0, np.abs(entries.data), np.maximum(-entries.data, 0))
        relieved = np.bincount(entries.row, relief * self.amounts[entries.col], len(form.row_upper))
        budget = np.abs(form.row_upper) + relieved
        # With room for an integer, as the budget is a guess.
        least = np.where(form.integer[entries.col], 1e-3, TOLERANCE)
        dear = (entries.data >= DEAREST) & (entries.data * least > budget[entries.row])
        dear &= np.isinf(form.row_lower[entries.row]) & (form.lower[entries.col] == 0)
        kept = ~np.isin(np.arange(len(form.cost)), entries.col[dear])
        matrix = scaled_columns(form.matrix, 1.0 * kept)
        matrix.eliminate_zeros()
        return replace(form.fixed(np.flatnonzero(~kept), 0.0), matrix=matrix)

    def _finer_units(self, form: StandardForm, rows: np.ndarray) -> np.ndarray:
        """For a scaled form's columns with an entry that dwarfs the rest of its row, such as a prohibitive price.

        An engine's tolerance on such a column would outweigh all the others. A row that is beyond help is refused.
        """
        finer = np.ones(len(form.cost))
        if np.abs(form.matrix.data).max(initial=0) < LARGE_ENTRY:
            return finer
        entries = form.matrix.tocoo()
        sizes = np.abs(entries.data) * form.free[entries.col]
        hopeless = entries.row[sizes >= LARGEST_ENTRY]
        if hopeless.size:
            row = hopeless[0]
            own = (entries.row == row) & (entries.data != 0)
            figures = np.abs(entries.data[own]) * rows[row] / self.units[entries.col[own]]
            raise TooFarApartError(f"{figures.min():g}", f"{figures.max():g}, both in {self.name(int(row))}")
        sides = np.nan_to_num(np.abs(np.maximum(form.row_lower, -form.row_upper)), posinf=0)
        bearable = np.maximum(LARGE_ENTRY, sides)[entries.row]
        large = (sizes > bearable) & ~form.integer[entries.col] & (not self.partial)
        np.minimum.at(finer, entries.col[large], bearable[large] / sizes[large])
        return power_of_two(np.maximum(finer, FINEST))


def without_prohibitive_costs(form: StandardForm, paid: float = 0.0) -> StandardForm:
    """With a price that only says "never" cut to one that still does, and drowns no other.

    That relaxes the form. So its bounds hold, and so does its optimum if that pays no such price.
    Once a plan has `paid` that much in all, a lower price no longer says "never".
    """
    dearest = max(DEAREST, 2 * paid)
    return replace(form, cost=np.where(form.lower >= 0, np.minimum(form.cost, dearest), form.cost))


def power_of_two(values: ArrayLike) -> np.ndarray:
    return np.exp2(np.round(np.log2(values)))


def unit_for(values: ArrayLike, band: tuple[float, float]) -> np.ndarray:
    """1 for a value within the band, and otherwise the unit in which it is at the band's middle."""
    values = np.asarray(values)
    low, high = band
    return np.where((low <= values) & (values <= high), 1.0, power_of_two(values / np.sqrt(low * high)))


def scaled_columns(matrix: sparse.csr_array, units: np.ndarray) -> sparse.csr_array:
    scaled = matrix.astype(float, copy=True)
    scaled.data *= units[scaled.indices]
    return scaled


def row_units(matrix: sparse.csr_array, integer: np.ndarray, sides: ArrayLike) -> np.ndarray:
    """From the geometric mean of each row's entries on amounts or, if it has none, on integers.

    The positive and the negative entries weigh the same, however many there are: neither side may be lost.
    """
    logs = np.log2(np.abs(matrix.data), out=np.zeros(matrix.nnz), where=matrix.data != 0)

    def summed(data: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape) @ (1.0 * columns)

    def mean_entry(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        total = np.zeros(matrix.shape[0])
        signs = np.zeros(matrix.shape[0])
        for of_sign in matrix.data > 0, matrix.data < 0:
            count = summed(1.0 * of_sign, columns)
            total += summed(logs * of_sign, columns) / np.maximum(count, 1)
            signs += count > 0
        return np.exp2(total / np.maximum(signs, 1)), signs > 0

    on_amounts, has_amounts = mean_entry(~integer)
    on_integers, _ = mean_entry(integer)
    unit = unit_for(on_amounts, ENTRIES)
    # A long sum, such as a cap on an objective, cannot be met to an absolute tolerance if its side is near 1e8.
    side = np.nan_to_num(np.abs(sides), posinf=0) / unit
    unit *= np.where(side > AMOUNTS[1], power_of_two(np.clip(side / 1e3, 1, 1e3)), 1)
    return np.where(has_amounts, unit, unit_for(on_integers, WHOLE_ENTRIES))
