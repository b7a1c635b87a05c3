"""Text from the bytes of a file, however an editor saved it."""

import codecs
import os
import re
from pathlib import Path

from ..errors import InputError
from .limits import MAX_FILE_BYTES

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


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a problem or lesson file; errors name the file."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(str(path), f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    return decode(data, str(path))


def decode(data: str | bytes, field: str = "file") -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending, as text with plain newlines."""
    if len(data) > MAX_FILE_BYTES:
        raise InputError(field, f"is larger than {MAX_FILE_BYTES // 1000} kB")
    text = data if isinstance(data, str) else _characters(bytes(data), field)
    if "\0" in text:
        raise InputError(field, "is not a text file; save it as plain text in UTF-8")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _characters(data: bytes, field: str) -> str:
    encodings = [name for mark, name in _MARKS.items() if data.startswith(mark)][:1]
    if not encodings and data.count(0) > len(data) // 4:  # UTF-16 with no mark: every other byte is 0
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    try:
        return data.decode(encodings[0] if encodings else "utf-8")
    except UnicodeDecodeError as error:
        if not encodings and not _NOT_WESTERN.search(data):
            return data.decode("cp1252")
        line = data[: error.start].count(b"\n") + 1
    raise InputError(
        field, f"line {line} is in an encoding that cannot be told for sure; save the file as UTF-8"
    )
