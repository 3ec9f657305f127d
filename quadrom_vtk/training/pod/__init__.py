"""Proper orthogonal decomposition (POD), from snapshots that need not fit in memory."""
