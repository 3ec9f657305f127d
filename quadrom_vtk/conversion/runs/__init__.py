"""Which runs there are, and their parameters: from a table, a folder pattern or one case."""
