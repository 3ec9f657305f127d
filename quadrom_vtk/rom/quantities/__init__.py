"""Numbers that a model gives: the solver's results, and integrals and probes of its fields."""
