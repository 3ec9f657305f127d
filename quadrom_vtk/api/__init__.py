"""`Model`, `load` and `train` as users call them: above all the layers that they join."""
