"""The models that a trained one is set beside, each as settings that a user can give."""

from __future__ import annotations

from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.methods import fit_method
from quadrom_vtk.training.pod.decomposition import decompose
from quadrom_vtk.training.pod.snapshots import Snapshots
from quadrom_vtk.training.pod_rbf import PodRbf, best_pod, with_choices
from quadrom_vtk.training.regression.selection import Candidate, candidates
from quadrom_vtk.training.settings import Search, Settings

LABELS = ("POD-RBF", "Quad-LS", "POD-RBF at its best rank")


def baselines(base: PodRbf) -> list[Settings]:
    """Settings that leave nothing open but a kernel's width, in the order of `LABELS`."""

    def fixed(method: str, choice: Candidate, rank: int) -> Settings:
        gp = choice.regressor == "gp"
        return Settings(
            method=method, rank=rank, regressor="gp" if gp else None,
            kernel=None if gp else choice.rbf.kernel, log=choice.log, centre=base.centred,
        )  # fmt: skip

    own = base.choice, base.rank
    return [fixed("pod", *own), fixed("quad-ls", *own), fixed("pod", *best_pod(base.options))]


def fit_baselines(base: PodRbf, rivals: list[Settings]) -> list[Fit]:
    """What training with each of the `rivals` on the runs of `base` gives, with its work reused."""
    fits, pod, known = [], base.pod, base.options
    for settings in rivals:
        if bool(settings.centre) != (pod.mean is not None):
            pod, known = decompose(base.data.coordinates[base.rows], bool(settings.centre)), []
        options = [option for option in known if _within(option, settings.search)]
        if not options:
            options = candidates(base.design, pod, settings.search)
            known = [*known, *options]
        own = with_choices(base.data, base.rows, base.design, pod, options, settings)
        fits.append(fit_method(own, settings)[0])
    return fits


def _within(option: Candidate, search: Search) -> bool:
    alike = option.regressor == (search.regressor or "rbf") and option.log == search.log
    return alike and search.kernel in (None, option.rbf.kernel)


def options_of(settings: Settings, snapshots: Snapshots, folds: int | None) -> tuple[str, ...]:
    """A baseline's settings as the words of ``quadrom train``."""
    words = ["--method", settings.method, "--rank", str(settings.rank)]
    words += ["--kernel", settings.kernel] if settings.kernel else ["--regressor", "gp"]
    for name in settings.log or ():
        words += [f"--log={name}"] if name.startswith("-") else ["--log", name]
    words += ["--centre"] * bool(settings.centre) + ["--magnitude"] * snapshots.magnitude
    words += ["--volume-weights"] * (snapshots.volumes is not None)
    return (*words, *(["--folds", str(folds)] if folds else []))
