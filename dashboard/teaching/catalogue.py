"""The lessons on offer: the lab's own, and those in a teacher's folder."""

from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

from spps_core import InputError

from ..work.runner import as_refusal
from . import LessonFolder
from .lesson import Lesson
from .reader import read_lesson

BUILT_IN = Path(str(files("spps_dashboard.lessons")))
CLASS_PREFIX = "class/"  # so that a teacher's file can share a name with one of ours


@dataclass(frozen=True)
class Catalogue:
    lessons: dict[str, Lesson]
    faults: list[InputError]


def lesson_files(folder: Path) -> list[Path]:
    """In order of name. Editors' lock files and a README are not lessons."""
    try:
        paths = sorted(folder.iterdir(), key=lambda path: path.name.lower())
    except OSError as error:
        raise InputError(str(folder), f"cannot be read: {error.strerror}") from None
    paths = [path for path in paths if not path.name.lower().startswith((".", "~", "readme."))]
    return [path for path in paths if path.name.lower().endswith((".md", ".markdown", ".md.txt"))]


def catalogue(folder: LessonFolder = None) -> Catalogue:
    """A faulty file costs only its own lesson. A file is read again whenever it has changed."""
    found = Catalogue({}, [])
    for prefix, source in [(CLASS_PREFIX, folder)] * bool(folder) + [("", BUILT_IN)]:
        try:
            paths = lesson_files(Path(source or ""))
        except InputError as error:
            found.faults.append(error)
            continue
        for path in paths:
            lesson = _read(path, _stamp(path))
            if isinstance(lesson, InputError):
                # Students see this, and the teacher's folders are none of their business.
                found.faults.append(InputError(lesson.field.replace(str(path), path.name), lesson.cause))
            else:
                name = prefix + (path.name if prefix + lesson.name in found.lessons else lesson.name)
                found.lessons[name] = replace(lesson, name=name)
    return found


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


@lru_cache(maxsize=256)
def _read(path: Path, stamp: tuple[int, int] | None) -> Lesson | InputError:
    try:
        return read_lesson(path)
    except InputError as error:
        return error.with_traceback(None)
    except Exception as error:
        return InputError(str(path), str(as_refusal(error)))
