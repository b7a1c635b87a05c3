"""Example problems, styles and pictures."""
