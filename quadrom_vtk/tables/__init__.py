"""A spreadsheet to columns of numbers, and back. Nothing here knows a mesh."""
