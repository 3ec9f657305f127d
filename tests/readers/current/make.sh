#!/bin/sh
# Write output.tar.xz again with current solvers. Usage: make.sh FOLDER
# FOLDER has three environments from conda-forge, which are made if they are missing.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
[ -d "$1/fx" ] || micromamba create -y -p "$1/fx" -c conda-forge fenics-dolfinx=0.11 adios2 mpich
[ -d "$1/of" ] || micromamba create -y -p "$1/of" -c conda-forge openfoam=2412
[ -d "$1/su2" ] || micromamba create -y -p "$1/su2" -c conda-forge su2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/dolfinx" "$scratch/openfoam" "$scratch/su2"

cd "$scratch/dolfinx"
micromamba run -p "$1/fx" python "$here/make_dolfinx.py"
micromamba run -p "$1/fx" mpiexec -n 3 python "$here/make_dolfinx.py"
cd "$scratch/openfoam"
micromamba run -p "$1/of" python3 "$here/make_openfoam.py"
cd "$scratch/su2"
micromamba run -p "$1/su2" python3 "$here/make_su2.py"
tar -C "$scratch" --sort=name --owner=0 --group=0 --exclude=profiling.json \
    -cJf "$here/output.tar.xz" dolfinx openfoam su2
