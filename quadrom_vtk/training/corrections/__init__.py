"""The paper's quadratic corrections: Quad-LS, QuadNet (a DeepONet) and QuadNet-mu (a MIONet)."""
