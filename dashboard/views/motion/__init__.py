"""The Motion tab."""
