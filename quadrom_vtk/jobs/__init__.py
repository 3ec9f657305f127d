"""The work of the commands that take more than one call of the library."""
