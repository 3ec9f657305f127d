"""The DeepONet, the MIONet's parameter branch, and their optimiser, in torch."""
