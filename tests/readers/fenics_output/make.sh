#!/bin/sh
# Write output.tar.xz again with the real solvers.
# Debian 12: python3-dolfin python3-dolfinx-real python3-dolfinx-complex openmpi-bin
set -eu
here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for solver in dolfin dolfinx; do
    mkdir "$scratch/$solver"
    cd "$scratch/$solver"
    /usr/bin/python3 "$here/make_$solver.py"
    mpirun --oversubscribe -n 3 /usr/bin/python3 "$here/make_$solver.py"
done
PETSC_DIR=/usr/lib/petscdir/petsc-complex /usr/bin/python3 "$here/make_dolfinx.py"
tar -C "$scratch" --sort=name --owner=0 --group=0 -cJf "$here/output.tar.xz" dolfin dolfinx
