"""The paper's tables, as Markdown."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from experiments import METHODS, NETWORKS, RULES, Experiments

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.rom.accuracy.validation import LABELS

# Mean and median test error at rank 3, in the order of METHODS.
PUBLISHED = {
    "backstep": ((0.015, 0.006), (0.0033, 0.0015), (0.0060, 0.0015), (0.0013, 0.00036)),
    "cavity": ((0.033, 0.030), (0.0176, 0.015), (0.0182, 0.017), (0.0108, 0.010)),
}


def tables(study: Experiments) -> str:
    parts = [f"# {study.case.name}", *_methods(study), *_partial(study), *_scarce(study)]
    return "\n\n".join(parts) + "\n"


def _methods(study: Experiments) -> Iterator[str]:
    yield f"## Rank 3, {study.case.kernel} kernel: mean / median test error"
    rows = []
    for method, (mean, median) in zip(METHODS, PUBLISHED[study.case.name], strict=True):
        for settings in [{}, {"preset": "paper"}] if method in NETWORKS else [{}]:
            result = study.run(method, **settings)
            label = LABELS[method] + ", paper preset" * bool(settings)
            published = f"{mean:.2e} / {median:.2e}"
            rows.append([label, _pair(result.errors), published, f"{result.seconds:.1f}"])
    yield _table(["method", "here", "the paper", "seconds"], rows)


def _partial(study: Experiments) -> Iterator[str]:
    for method in NETWORKS:
        yield f"## {LABELS[method]} on part of the vertices: mean / median test error on all"
        rows = (
            [
                rule,
                *(
                    _pair(study.run(method, vertices=f, sampling=rule).errors)
                    for f in study.fractions
                ),
            ]
            for rule in RULES
        )
        yield _table(["rule", *(f"{fraction:.0%}" for fraction in study.fractions)], rows)


def _scarce(study: Experiments) -> Iterator[str]:
    for title, kernel in (("the paper's", study.case.kernel), ("the default", None)):
        yield f"## QuadNet-mu's error over POD-RBF's, with {title} kernel: mean / median"
        net, pod = (study.grid(method, kernel=kernel) for method in ("quadnet-mu", "pod"))
        means, medians = (of(net, axis=2) / of(pod, axis=2) for of in (np.mean, np.median))
        rows = (
            [str(rank), *(f"{a:.3f} / {b:.3f}" for a, b in zip(mean, median, strict=True))]
            for rank, mean, median in zip(study.ranks, means, medians, strict=True)
        )
        yield _table(["rank \\ runs", *map(str, study.counts)], rows)
        yield f"The largest ratio is {max(means.max(), medians.max()):.3f}."
    yield "## The largest mean test error in that grid"
    rows = (
        [label, f"{study.grid(method, **settings).mean(axis=2).max():.2e}"]
        for label, method, settings in [
            *((LABELS[method], method, {}) for method in METHODS),
            ("Quad-LS with a ridge", "quad-ls", {"ridge": "auto"}),
        ]
    )
    yield _table(["method", "error"], rows)


def _pair(errors: FloatArray) -> str:
    return f"{errors.mean():.2e} / {np.median(errors):.2e}"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
