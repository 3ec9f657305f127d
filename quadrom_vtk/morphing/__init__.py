"""A run's mesh against the reference mesh: where each of the reference's vertices goes."""
