"""Make the tables and figures of Codega, Ivagnes, Demo and Rozza, for both of their cases.

    python examples/paper DATA

Stop it at any time. The next start keeps what was trained.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from cases import backstep, cavity
from experiments import Experiments
from figures import FIGURES
from tables import tables

import quadrom_vtk as qv


def main() -> None:
    parser = argparse.ArgumentParser(prog="examples/paper", description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that docs/accuracy.md describes")
    parser.add_argument("-o", "--output", type=Path, default=Path("paper-results"))
    parser.add_argument("--case", choices=("backstep", "cavity"), help="default: both")
    parser.add_argument("--quick", action="store_true", help="try the script; the errors are large")
    arguments = parser.parse_args()
    data, folder = arguments.data, arguments.output
    readers = {"backstep": lambda: backstep(data), "cavity": lambda: cavity(data, folder)}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in [arguments.case] if arguments.case else readers:
            study = Experiments(readers[name](), folder, arguments.quick)
            (folder / f"{name}.md").write_text(tables(study), encoding="utf-8")
            for figure in FIGURES:
                figure(study).savefig(folder / f"{name}_{figure.__name__}.png", dpi=110)
            print(f"Wrote {folder / name}.md and its figures")
    except (OSError, qv.QuadROMError) as error:
        parser.exit(1, f"{error}\nFor the data, see docs/accuracy.md.\n")


if __name__ == "__main__":
    main()
