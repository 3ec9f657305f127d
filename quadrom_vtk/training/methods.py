"""From settings to a fit: the method that was named, or the best by cross-validation."""

from __future__ import annotations

from quadrom_vtk.errors import warn
from quadrom_vtk.rom.correction import term_count
from quadrom_vtk.training.corrections.quad_ls import fit_quad_ls
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.networks.availability import INSTALL, has_torch
from quadrom_vtk.training.pod_rbf import PodRbf, best_pod
from quadrom_vtk.training.scoring import Scorer
from quadrom_vtk.training.settings import Settings

# A correction must cut the error by this factor to be worth its size.
_WORTHWHILE = 0.8
# The spatial networks miss at least about this share of the residual that they learn.
_NETWORK_FLOOR = 0.005
_MOST_TERMS = 200


def fit_method(base: PodRbf, settings: Settings) -> tuple[Fit, bool]:
    """The fit, and whether it took a network's training."""
    if settings.method == "auto":
        return _best(base, settings)
    if settings.method == "pod":
        return Fit(base), base.regressor_name == "network"
    if settings.method == "quad-ls":
        fit = fit_quad_ls(base, settings.order or 2, settings.ridge)
        return fit, base.regressor_name == "network"
    return _network(base, settings.method, settings), True


def _network(base: PodRbf, method: str, settings: Settings) -> Fit:
    if settings.preset == "paper":
        from quadrom_vtk.training.corrections.paper import fit_paper

        return fit_paper(base, method, settings.order or 2, settings.networks)
    from quadrom_vtk.training.corrections.quadnet import fit_quadnet

    return fit_quadnet(base, method, settings.order or 2, settings.networks)


def _best(base: PodRbf, settings: Settings) -> tuple[Fit, bool]:
    def error(fit: Fit) -> float:
        return float(Scorer(base.data).errors(fit, base.rows, fit.left_out_weights()).mean())

    best, trained = Fit(base), base.regressor_name == "network"
    least = plain = error(best)
    # A correction recombines the same runs, so it cannot beat POD-RBF with all the modes.
    choice, rank = best_pod(base.options)
    floor = plain * choice.by_rank[rank - 1] / (base.choice.by_rank[base.rank - 1] or 1.0)
    for order in [settings.order] if settings.order else [2, 3]:
        if floor < _WORTHWHILE * least and term_count(base.rank, order) <= _MOST_TERMS:
            fit = fit_quad_ls(base, order, "auto")
            if (found := error(fit)) < _WORTHWHILE * least:
                best, least = fit, found
    if max(floor, _NETWORK_FLOOR * plain) < _WORTHWHILE * least and least > 1e-10:
        if not has_torch():
            warn(f"QuadNet-mu might do better, but was left out: it needs PyTorch. {INSTALL}.")
            return best, trained
        fit, trained = _network(base, "quadnet-mu", settings), True
        if error(fit) < _WORTHWHILE * least:
            best = fit
    return best, trained
