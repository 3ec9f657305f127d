"""Cross-validation: the error on unseen runs, and the error estimate that is built from it."""
