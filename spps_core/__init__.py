"""Spectral parameter power series for Sturm-Liouville problems."""
