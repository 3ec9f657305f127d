"""The runs as cross-validation sees them: their parameters, and which snapshots go out together."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError, choices, counted, warn
from quadrom_vtk.rom.parameters import Parameter, ParameterSpace
from quadrom_vtk.study.study import Study

# Parameters nearer than this, as a share of their size, differ by round-off alone.
_SAME = 1e-12
# Runs this near to a line or plane, as a share of their spread, lie on it.
FLAT = 1e-5


@dataclass(frozen=True, eq=False)
class Design:
    """`parameters` (M,) by name, and `groups` (M,): equal for the snapshots of one solver run.

    Groups are numbered in the order of their parameters, so nothing depends on the study's order.
    Runs that were `remeshed` each carry the noise of a mesh of their own.
    """

    parameters: dict[str, FloatArray]
    groups: IntArray
    remeshed: bool = False

    @classmethod
    def of(cls, study: Study) -> Design:
        """The study's runs, after naming what would make them unfit to train on."""
        if len(study) < 2:
            raise QuadROMError(
                f"The study has {counted(len(study), 'snapshot')}. Training needs at least 2."
            )
        parameters = {name: _settled(values) for name, values in study.parameters.items()}
        table = np.column_stack(list(parameters.values()))
        _refuse_twins(study, table)
        for name, values in parameters.items():
            if values.min() == values.max():
                warn(f"The parameter {name!r} is {values[0]:g} in every run, so it is dropped.")
        place = np.argsort(np.lexsort(table.T[::-1]))
        _, run = np.unique(study.runs, return_inverse=True)
        first = np.full(run.max() + 1, len(study))
        np.minimum.at(first, run, place)
        # One transient run has no other run to hold out, so its time steps stand in.
        groups = np.argsort(np.argsort(first))[run] if run.any() else place
        runs = cls(parameters, groups, study.remeshed)
        if len(runs.space().ties):
            warn(
                "The parameters vary together: the runs lie on a line or plane. The model holds "
                "only there. Add runs that vary the parameters separately."
            )
        return runs

    def __len__(self) -> int:
        return len(self.groups)

    def __getitem__(self, rows: IntArray) -> Design:
        parameters = {name: values[rows] for name, values in self.parameters.items()}
        return Design(parameters, self.groups[rows], self.remeshed)

    @property
    def count(self) -> int:
        """The number of groups."""
        return len(np.unique(self.groups))

    @property
    def units(self) -> IntArray:
        """What is left out together: the runs, or each snapshot if they are all of one run."""
        return self.groups if self.count > 1 else np.arange(len(self))

    def grid_lines(self) -> dict[str, IntArray]:
        """For each parameter of a few repeated values, as on a grid: the runs grouped by value.

        A run left out alone is too easy there, as the others have all of its values.
        """
        lines = {}
        for name, values in self.parameters.items():
            levels = levels_of(values)
            whole_runs = np.unique([self.groups, levels], axis=1).shape[1] == self.count
            if whole_runs and 3 <= levels.max() + 1 <= self.count / 2:
                lines[name] = levels
        return lines

    def space(self, log: Collection[str] = ()) -> ParameterSpace:
        for name in log:
            if name not in self.parameters:
                raise QuadROMError(f"No parameter {name!r}. {choices(name, self.parameters)}")
            if self.parameters[name].min() <= 0:
                raise QuadROMError(
                    f"{name} reaches {self.parameters[name].min():g}, and a logarithmic scale "
                    "needs positive values. Keep its scale linear."
                )
        parameters = tuple(
            Parameter(name, float(values.min()), float(values.max()), name in log)
            for name, values in self.parameters.items()
        )
        varying = [p for p in parameters if p.low < p.high]
        inputs = np.column_stack([p.scaled(self.parameters[p.name]) for p in varying])
        centre = inputs.mean(axis=0)
        spreads, directions = np.linalg.eigh((inputs - centre).T @ (inputs - centre))
        normals = directions.T[spreads < FLAT**2 * spreads.max()]
        return ParameterSpace(parameters, np.column_stack([normals, normals @ centre]))

    def inputs(self, space: ParameterSpace) -> FloatArray:
        """(M, d) scaled parameters."""
        return space.inputs(self.parameters, quiet=True)[0]

    def folds(self, count: int) -> Iterator[IntArray]:
        """Rows to hold out, each fold spread over the whole range of the parameters."""
        _, place = np.unique(self.groups, return_inverse=True)
        count = min(count, self.count)
        # Shuffled within each stretch, so that a fold never takes a whole line of a regular grid.
        # The first fold of a short study starts inside the range, like most predictions.
        random = np.random.default_rng(0)
        stretches = [random.permutation(count) for _ in range(-(-self.count // count))]
        fold = np.concatenate(stretches)[place]
        ends = {fold[place.argmin()], fold[place.argmax()]}
        return (np.flatnonzero(fold == i) for i in sorted(range(count), key=ends.__contains__))

    def thinned(self, most: int) -> IntArray:
        """Rows of at most about `most` snapshots, for choices that need no more."""
        if len(self) <= most:
            return np.arange(len(self))
        order = np.lexsort([*self.parameters.values(), self.groups])
        return np.sort(np.random.default_rng(0).choice(order, most, replace=False))


def group_rows(groups: IntArray) -> list[IntArray]:
    """The rows of each group, as one (groups, size) array for each size that occurs."""
    order = np.argsort(groups, kind="stable")
    _, starts, sizes = np.unique(groups[order], return_index=True, return_counts=True)
    return [order[starts[sizes == size, None] + np.arange(size)] for size in np.unique(sizes)]


def _settled(values: FloatArray) -> FloatArray:
    """A parameter that varies by round-off alone, as the constant it is."""
    constant = np.ptp(values) <= _SAME * np.abs(values).max()
    return np.full(len(values), values.min()) if constant else values


def levels_of(values: FloatArray) -> IntArray:
    """Each value's place among the distinct ones."""
    order, levels = np.argsort(values), np.empty(len(values), np.int64)
    steps = np.diff(values[order]) > _SAME * np.abs(values[order][1:])
    levels[order] = np.concatenate([[0], np.cumsum(steps)])
    return levels


def _refuse_twins(study: Study, table: FloatArray) -> None:
    levels = np.column_stack([levels_of(values) for values in table.T])
    _, first, kind = np.unique(levels, axis=0, return_index=True, return_inverse=True)
    twins = [(a, b) for b, a in enumerate(first[kind.ravel()]) if a != b]
    if twins:
        pairs = "; ".join(f"{study.names[a]} and {study.names[b]}" for a, b in twins[:10])
        values = ", ".join(f"{n} = {v[twins[0][0]]:g}" for n, v in study.parameters.items())
        raise QuadROMError(
            f"{pairs} have the same parameters ({'the first: ' * (len(twins) > 1)}{values}). "
            "Remove one of each pair, or add the parameter that tells them apart."
        )
