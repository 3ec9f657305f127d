"""Measure each figure beside its baseline, in one run and on the same threads."""

from __future__ import annotations

import argparse
import os
import platform
from importlib import import_module

from benchmarks.harness import DATA, RESULTS, Row

GROUPS = (
    "training", "peer", "evaluation", "startup", "conversion", "large", "restart", "shapes",
    "motion", "quantities",
)  # fmt: skip
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VTK_SMP_MAX_THREADS")


def _line(row: Row) -> str:
    better = "faster" if row.unit == "s" else "smaller"
    cells = (
        row.work,
        row.baseline_name,
        f"{row.ours:.3g} {row.unit}".strip(),
        f"{row.baseline:.4g} {row.unit}".strip(),
        f"{row.ratio:.3g}×{f' {better}' * row.faster}",
        f"{'≥' if row.faster else '≤'} {row.target:g}×{'' if row.met else ' MISSED'}",
        row.note,
    )
    return f"| {' | '.join(cells)} |"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"some of: {', '.join(GROUPS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="small sizes, where no target applies")
    parser.add_argument("--threads", type=int, default=os.cpu_count(), help="default: one a core")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no group {unknown.pop()!r}. Choose from: {', '.join(GROUPS)}")
    groups = arguments.groups or GROUPS
    if not DATA.is_dir() and {
        "training",
        "peer",
        "evaluation",
        "conversion",
        "shapes",
        "motion",
    } & set(groups):
        parser.error(f"{DATA} is absent. Set QUADROM_DATA to the data of docs/accuracy.md")
    # The libraries read these as they load.
    os.environ.update(dict.fromkeys(_THREADS, str(arguments.threads)))
    RESULTS.mkdir(exist_ok=True)
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, {arguments.threads} threads, "
        f"Python {platform.python_version()}\n\n"
        f"| work | baseline | ours | baseline's | ratio | target | note |\n{'| --- ' * 7}|"
    )
    missed = False
    for group in groups:
        for row in import_module(f"benchmarks.{group}").measure(arguments.quick):
            print(_line(row), flush=True)
            missed |= not (row.met or row.unreachable)
    return int(missed and not arguments.quick)


if __name__ == "__main__":
    raise SystemExit(main())
