"""The study: one mesh, named parameters, and a snapshot of each field for each run."""
