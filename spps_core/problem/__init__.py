"""A problem as its owner states it: formulas, conditions and settings, checked once, and its file."""
