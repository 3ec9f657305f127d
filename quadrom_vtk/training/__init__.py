"""From a study to a model."""
