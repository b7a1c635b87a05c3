"""Formulas: text becomes a tree, and the tree gives values, LaTeX and break points. Nothing is executed."""

from .formula import Formula

__all__ = ["Formula"]
