"""One iteration of SU2 on a small channel, written as CGNS, Tecplot and VTK."""

import itertools
import subprocess
from pathlib import Path

NODES = [(i / 4, j / 3) for j in range(4) for i in range(5)]
CELLS = [(n, n + 1, n + 6, n + 5) for n in range(14) if n % 5 < 4]
RIM = [0, 1, 2, 3, 4, 9, 14, 19, 18, 17, 16, 15, 10, 5, 0]
EDGES = list(itertools.pairwise(RIM))
lines = ["NDIME= 2", f"NELEM= {len(CELLS)}", *(f"9 {a} {b} {c} {d}" for a, b, c, d in CELLS)]
lines += [f"NPOIN= {len(NODES)}", *(f"{x} {y}" for x, y in NODES), "NMARK= 2"]
for name, edges in (("wall", EDGES[:4]), ("far", EDGES[4:])):
    lines += [
        f"MARKER_TAG= {name}",
        f"MARKER_ELEMS= {len(edges)}",
        *(f"3 {a} {b}" for a, b in edges),
    ]
Path("mesh.su2").write_text("\n".join(lines) + "\n")
Path("flow.cfg").write_text("""SOLVER= EULER
MACH_NUMBER= 0.5
AOA= 10
MARKER_EULER= ( wall )
MARKER_FAR= ( far )
CONV_NUM_METHOD_FLOW= ROE
MUSCL_FLOW= NO
ITER= 3
MESH_FILENAME= mesh.su2
OUTPUT_FILES= ( CGNS, PARAVIEW, TECPLOT_ASCII )
VOLUME_FILENAME= flow
""")
subprocess.run(["SU2_CFD", "flow.cfg"], check=True, stdout=subprocess.DEVNULL)
