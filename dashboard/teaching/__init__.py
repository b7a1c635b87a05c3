"""Lessons: their file format, the marking of tasks, and the player."""

from os import PathLike

LessonFolder = str | PathLike[str] | None  # a teacher's own
