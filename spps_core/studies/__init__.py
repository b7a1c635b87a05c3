"""Studies built on `series` and `solve`: how good a root is, and what the spectrum does."""
