"""``python -m quadrom_vtk`` is the ``quadrom`` command."""

import sys

from quadrom_vtk.cli import main

if __name__ == "__main__":
    sys.exit(main())
