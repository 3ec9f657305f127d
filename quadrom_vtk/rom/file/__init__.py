"""The model file: its archive, its schema, and the upgrades of older versions."""
