"""The four plots that follow a drag, and the table of roots."""
