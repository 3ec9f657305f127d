"""What the user asked of a training, checked once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.rom.rbf import KERNELS
from quadrom_vtk.training.networks.availability import require_torch

METHODS = ("pod", "quad-ls", "quadnet", "quadnet-mu", "auto")
NETWORKS = ("quadnet", "quadnet-mu")
REGRESSORS = ("rbf", "gp", "network")
SAMPLINGS = ("adaptive", "qr", "boltzmann", "uniform")
DEFAULT_RANK = 3


class RankRule(NamedTuple):
    """The rank is `fixed`, or holds `energy`, or else errs least. It is never above `most`."""

    fixed: int | None = None
    energy: float | None = None
    most: int | None = None


class Search(NamedTuple):
    """The regressors to choose among. `wide` adds every kernel and, unless `log` is set, scale."""

    regressor: str | None = None
    kernel: str | None = None
    log: tuple[str, ...] | None = None
    wide: bool = False


class NetworkOptions(NamedTuple):
    """How the networks are trained."""

    steps: int | None = None
    vertices: Any = None
    sampling: str | None = None
    seed: int = 0
    device: str = "cpu"
    progress: bool | None = None


@dataclass(frozen=True, eq=False)
class Settings:
    """The arguments of `train`, which describes them. None leaves a choice to the training."""

    method: str = "quadnet-mu"
    rank: int | None = None
    energy: float | None = None
    max_rank: int | None = None
    order: int | None = None
    regressor: str | None = None
    kernel: str | None = None
    log: tuple[str, ...] | None = None
    centre: bool | None = None
    ridge: float | str | None = None
    preset: str | None = None
    steps: int | None = None
    vertices: Any = None
    sampling: str | None = None
    folds: int | None = None
    seed: int = 0
    device: str = "cpu"
    progress: bool | None = None
    clip: bool = True
    validate: bool = True
    align: bool | None = None
    periodic: bool = False
    skip_bad: bool = False

    def __post_init__(self) -> None:
        _one_of("method", self.method, METHODS, optional=False)
        _one_of("order", self.order, (2, 3))
        _one_of("regressor", self.regressor, REGRESSORS)
        _one_of("kernel", self.kernel, KERNELS)
        _one_of("centre", self.centre, (True, False))
        _one_of("align", self.align, (True, False))
        _one_of("periodic", self.periodic, (True, False))
        _one_of("preset", self.preset, ("paper",))
        _one_of("sampling", self.sampling, SAMPLINGS)
        for name, least in (("rank", 1), ("max_rank", 1), ("steps", 1), ("folds", 1), ("seed", 0)):
            value = getattr(self, name)
            if value is not None and not (_is(value, Integral) and least <= value < 2**63):
                raise QuadROMError(f"{name} is {value!r}. Give a whole number from {least} up.")
        if self.energy is not None and not (_is(self.energy, Real) and 0 < self.energy <= 1):
            raise QuadROMError(f"energy is {self.energy!r}. Give a fraction such as 0.999.")
        ridge: Any = self.ridge
        if ridge not in (None, "auto") and not (_is(ridge, Real) and 0 <= ridge < np.inf):
            raise QuadROMError(f"ridge is {ridge!r}. Give 'auto' or a number from 0 up.")
        self._check_combinations()
        if self.method in NETWORKS:
            require_torch(f"The method {self.method}", 'Or use --method auto (method="auto").')
        if self.regressor == "network":
            require_torch("The regressor network", "Or leave the regressor out.")

    def _check_combinations(self) -> None:
        uses = {
            "order": METHODS[1:],
            "ridge": ("quad-ls",),
            "preset": NETWORKS,
            "vertices": NETWORKS,
            "steps": (*NETWORKS, "auto"),
        }
        for name, methods in uses.items():
            if getattr(self, name) is not None and self.method not in methods:
                raise QuadROMError(
                    f"{name} has no effect on the method {self.method!r}. "
                    f"Leave it out, or use {' or '.join(methods)}."
                )
        if self.rank is not None and (self.energy is not None or self.max_rank is not None):
            raise QuadROMError("rank fixes the rank. Leave out energy and max_rank, or rank.")
        if self.align and self.periodic:
            raise QuadROMError(
                "The fronts of a cycle cannot be aligned. Leave out align or periodic."
            )
        if self.kernel is not None and self.regressor not in (None, "rbf"):
            raise QuadROMError(f"The regressor {self.regressor!r} takes no kernel. Leave it out.")
        if self.sampling is not None and not _is(self.vertices, Real):
            raise QuadROMError("sampling draws a fraction of the vertices. Give that fraction too.")

    @property
    def rank_rule(self) -> RankRule:
        free = self.energy is not None or self.max_rank is not None or self.method == "auto"
        return RankRule(self.rank or (None if free else DEFAULT_RANK), self.energy, self.max_rank)

    @property
    def kept(self) -> int | None:
        """How many directions of the snapshots the model will use, where that is known."""
        fixed = self.rank_rule.fixed
        return fixed and fixed + (self.centre or self.method == "auto")

    @property
    def may_align(self) -> bool:
        """Whether it is for the training to find out if aligning helps."""
        return self.align is None and self.method == "auto"

    @property
    def search(self) -> Search:
        return Search(self.regressor, self.kernel, self.log, self.method == "auto")

    @property
    def networks(self) -> NetworkOptions:
        return NetworkOptions(*(getattr(self, name) for name in NetworkOptions._fields))


def _is(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _one_of(name: str, value: Any, known: Iterable[Any], optional: bool = True) -> None:
    if not (value is None and optional) and value not in list(known):
        raise QuadROMError(f"{name} is {value!r}. Choose from: {', '.join(map(str, known))}.")
