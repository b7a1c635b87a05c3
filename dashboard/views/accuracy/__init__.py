"""The "Accuracy" tabs: the error budget, convergence, and the shift."""
