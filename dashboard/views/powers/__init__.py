"""The Formal powers tab."""
