"""Lessons: their file format, the marking of tasks, and the player."""
