"""The converged spectrum: the paper's subdivision and shift, applied until the answer is right."""
