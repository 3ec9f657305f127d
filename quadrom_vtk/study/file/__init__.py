"""The study file: HDF5 that streams, with checksums. `schema` gives the layout."""
