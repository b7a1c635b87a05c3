"""The paper's single polynomial κ_N, with exactly the settings chosen. Its errors are left in."""
