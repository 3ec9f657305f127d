"""A trained model: its evaluation and its file. Needs only numpy and VTK."""
