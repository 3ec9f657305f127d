"""From parameters to coefficients: radial basis functions (RBF), Gaussian processes, ridge."""
