"""Speed and accuracy against EZyRB's POD-RBF."""

from __future__ import annotations

import contextlib
from typing import Any

import ezyrb
import numpy as np

import quadrom_vtk as qv
from benchmarks import manufactured, reference
from benchmarks.harness import Row, best_time
from benchmarks.reference import parameter_rows
from quadrom_vtk.arrays import FloatArray

_DEFAULT_KERNEL = "thin_plate_spline"
_KERNELS = (
    "linear", "thin_plate_spline", "cubic", "quintic", "multiquadric", "inverse_multiquadric",
    "inverse_quadratic", "gaussian",
)  # fmt: skip


def measure(quick: bool) -> list[Row]:
    rows = [*_fit(20_000 if quick else 200_000), _leave_one_out(), _many_values()]
    return rows + [row for name in ("backstep", "cavity") for row in _accuracy(name)]


def _peer(study: qv.Study, rank: int, kernel: str = _DEFAULT_KERNEL) -> Any:
    database = ezyrb.Database(parameter_rows(study), study.snapshots("u"))
    return ezyrb.ReducedOrderModel(database, ezyrb.POD(rank=rank), ezyrb.RBF(kernel))


def _ours(study: qv.Study, rank: int) -> qv.Model:
    return qv.train(study, method="pod", rank=rank, kernel=_DEFAULT_KERNEL, validate=False)


def _mean_error(predictions: FloatArray, test: qv.Study) -> float:
    truth = test.snapshots("u")
    return float(
        np.mean(np.linalg.norm(predictions - truth, axis=1) / np.linalg.norm(truth, axis=1))
    )


def _agreement(ours: float, theirs: float) -> str:
    if abs(ours / theirs - 1) > 0.01:
        raise SystemExit(f"The mean errors differ by over 1 %: {ours:.3e} and {theirs:.3e}.")
    return f"mean error {ours:.3e} against {theirs:.3e}"


def _fit(vertices: int) -> list[Row]:
    train, test = manufactured.study(vertices, 200), manufactured.study(vertices, 20, seed=1)
    unfitted, snapshots = [_peer(train, 10) for _ in range(3)], train.snapshots("u")
    works = (
        lambda: qv.train(train, method="pod", rank=10),
        lambda: np.linalg.svd(snapshots.T, full_matrices=False),
        lambda: unfitted.pop().fit(),
    )
    # In turns, so that all meet the same load on the machine.
    times = [[best_time(*pair) for pair in zip(works, (3, 1, 1), strict=True)] for _ in range(3)]
    ours, svd, theirs = np.min(times, axis=0)
    alike = _agreement(
        _ours(train, 10).errors(test).mean(),
        _mean_error(_peer(train, 10).fit().predict(parameter_rows(test)), test),
    )
    deeper = best_time(lambda: qv.train(train, method="pod", rank=16), 1)
    note = (
        f"with validation and the choice of kernel; mean error {works[0]().errors(test).mean():.3e}"
        f"; at rank 16, which needs QR, {deeper:.2f} s"
    )
    work = f"POD-RBF, {len(train.geometry.points):,} × 200, rank 10"
    return [
        Row(work, "numpy's thin SVD alone", ours, svd, 8, True, note=note),
        Row(work, "EZyRB's default fit", ours, theirs, 8, True, note=f"with its kernel: {alike}"),
    ]


def _leave_one_out() -> Row:
    train, errors = reference.case("cavity").train, []
    ours = best_time(lambda: errors.append(qv.loo_errors(train, rank=10, kernel=_DEFAULT_KERNEL)))
    theirs = best_time(lambda: errors.append(_peer(train, 10).loo_error()), 1)
    note = _agreement(errors[0].mean(), errors[-1].mean())
    work = "leave-one-out error, the cavity's 100 runs, rank 10"
    return Row(work, "EZyRB's `loo_error`", ours, theirs, 10, True, note=note)


def _many_values() -> Row:
    train = reference.case("cavity").train
    model, peer = _ours(train, 10), _peer(train, 10).fit()
    values = np.linspace(model.parameters[0].low, model.parameters[0].high, 1000)[:, None]
    ours = best_time(lambda: model.predict(values), 5)
    theirs = best_time(lambda: [peer.predict(value) for value in values], 5)
    work = "1,000 parameter values in one call, the cavity, rank 10"
    return Row(work, "EZyRB, called for each", ours, theirs, 5, True)


def _accuracy(name: str) -> list[Row]:
    """EZyRB's rank and kernel are picked on the test runs, and ours on the training runs."""
    case, errors = reference.case(name), {}
    for kernel in _KERNELS:
        with contextlib.suppress(np.linalg.LinAlgError):
            peer = _peer(case.train, -1, kernel).fit()
            # Each coefficient is interpolated alone, so the full rank's fit holds every other's.
            coefficients = peer.approximation.predict(parameter_rows(case.test))
            predictions = np.zeros_like(case.test.snapshots("u"))
            for rank, mode in enumerate(peer.reduction.modes.T, 1):
                predictions += np.outer(coefficients[:, rank - 1], mode)
                errors[rank, kernel] = _mean_error(predictions, case.test)
    rows = []
    for most, target in ((None, 1), (3, 3)):
        model = qv.train(case.train, method="auto", max_rank=most, validate=False, progress=False)
        best = min((key for key in errors if most in (None, key[0])), key=errors.__getitem__)
        own = model.describe()["fields"][0]
        rows.append(
            Row(
                f"mean test error of `--method auto{' --max-rank 3' * bool(most)}`, {name}",
                f"EZyRB at {'rank 3 and its best kernel' if most else 'its best rank and kernel'}",
                float(model.errors(case.test).mean()),
                errors[best],
                target,
                True,
                unit="",
                note=f"{own['method']}, rank {own['rank']}, {own['regressor']} {own['kernel']}; "
                f"EZyRB: rank {best[0]}, {best[1]}",
            )
        )
    return rows
