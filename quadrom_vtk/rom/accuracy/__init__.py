"""A model's errors: measured on held-out runs, estimated at new values, and scored on a study."""
