"""Text from the bytes of a file, however an editor saved it; and its keys, however they were typed."""

import codecs
import difflib
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from .limits import MAX_FILE_BYTES, shown

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Signs that bytes are not Windows-1252, which would read them as nonsense.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]"  # unassigned
    rb"|[\xa1-\xff]{3}|[\x82-\x8c][@-~][\x82-\x8c]"  # whole words in another script
    rb"|(?<![A-Za-z\xc0-\xff])[\xe1-\xe7\xea-\xf6\xf8-\xff](?![A-Za-z\xc0-\xff])"  # a lone Greek letter
    rb"|[\xc2\xc3\xce\xcf][\x80-\xbf]|\xe2[\x80-\x88]"  # damaged UTF-8
)


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """At most one more than `limit`; errors name the file."""
    try:
        with Path(path).open("rb") as file:
            return file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(str(path), f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a lesson file."""
    return decode(read_bytes(path, MAX_FILE_BYTES), str(path))


def decode(data: str | bytes, field: str = "file", limit: int = MAX_FILE_BYTES, lenient: bool = False) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending, as text with plain newlines.

    If `lenient`, any other code page is read as the last of those.
    """
    if len(data) > limit:
        raise InputError(field, f"is larger than {limit // 1000:,} kB")
    text = data if isinstance(data, str) else _characters(bytes(data), field, lenient)
    if "\0" in text:
        raise InputError(field, "is not a text file; save it as plain text in UTF-8")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _characters(data: bytes, field: str, lenient: bool) -> str:
    encodings = [name for mark, name in _MARKS.items() if data.startswith(mark)][:1]
    if not encodings and data.count(0) > len(data) // 4:  # UTF-16 with no mark: every other byte is 0
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    try:
        return data.decode(encodings[0] if encodings else "utf-8")
    except UnicodeDecodeError as error:
        if not encodings and (lenient or not _NOT_WESTERN.search(data)):
            return data.decode("cp1252", errors="replace")
        line = data[: error.start].count(b"\n") + 1
    raise InputError(
        field, f"line {line} is in an encoding that cannot be told for sure; save the file as UTF-8"
    )


def known_keys(data: object, known: Iterable[str], name: str = "", top: Iterable[str] = ()) -> dict[str, Any]:
    """`data` with its keys in their proper case. An unknown key is refused, even one of the file's `top`."""
    if not isinstance(data, Mapping):
        raise InputError(name or "file", f"must be a table of keys and values, not {shown(data)}")
    proper = {key.lower(): key for key in known}
    table = {}
    for typed, value in data.items():
        key = str(typed).strip().lower().replace("centre", "center").replace("-", "_")
        field = f"{name}.{typed}"[:80] if name else str(typed)[:80]
        if key not in proper:
            close = difflib.get_close_matches(key, proper, 1)
            if name and key in top:
                raise InputError(field, f"belongs at the top of the file, above [{name}]")
            hint = (
                f"did you mean {proper[close[0]]}?" if close else f"the keys are {', '.join(proper.values())}"
            )
            raise InputError(field, f"is not a known key; {hint}")
        if proper[key] in table:
            raise InputError(field, "is given twice")
        table[proper[key]] = value
    return table
