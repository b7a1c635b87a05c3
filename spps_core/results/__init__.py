"""`series` and `solve`, and the frozen results that they give."""
