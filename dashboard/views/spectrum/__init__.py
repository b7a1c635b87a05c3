"""The Spectrum tabs: sweeps, levels, bands and the phase portrait."""
