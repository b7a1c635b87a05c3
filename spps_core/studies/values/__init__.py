"""Initial and boundary value problems."""
