"""The views of the "Spectrum" and "Solutions" tabs."""
