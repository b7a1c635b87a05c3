"""A link: the whole state of a page, as `?lab=VERSION.DATA`."""

import base64
import json
import re
import zlib

from spps_core import InputError
from spps_core.unstable import limits

from .choices import Json, Snapshot

VERSION = 1
# Text that most links hold, which zlib then need not store. It is part of version 1: never change it.
_COMMON = (
    b'{"state":{"example":"","title":"","description":"","look_for":"","form":"spps","p":"-1","q":"0",'
    b'"r":"1","a":"0","b":"pi","u0":"","coupling":"","left":{"kind":"angle","angle":"0","u":"-lambda",'
    b'"du":"1","beta1":"0","beta2":"1","beta1_prime":"-1","beta2_prime":"0","phi":"lambda"},"right":{},'
    b'"parameters":{"value":1.0,"min":0.0,"max":10.0}},"N":20,"M":32,"rule":"chebyshev","center":"0",'
    b'"digits":null,"x0":"","probe":null,"window":null,"picked":null,"pieces":1,"options":{},'
    b'"section":"lab","tab":"overview","enlarged":"","only_views":null,"only_controls":null,'
    b'"theme":"light","presenting":false},"ghost":null}'
)


def encode(state: Snapshot, ghost: dict[str, Json] | None = None) -> str:
    """`state` is a snapshot, kept whole so that no later default can change its meaning."""
    text = json.dumps({"state": state, "ghost": ghost}, separators=(",", ":"), ensure_ascii=False)
    data = text.encode(errors="replace")
    too_long = InputError("link", "cannot hold this much text; save the problem as a file instead")
    if len(data) > limits.MAX_FILE_BYTES:
        raise too_long
    packer = zlib.compressobj(9, zdict=_COMMON)
    link = (
        f"{VERSION}.{base64.urlsafe_b64encode(packer.compress(data) + packer.flush()).decode().rstrip('=')}"
    )
    if len(link) > limits.MAX_LINK_LENGTH:
        raise too_long
    return link


def decode(link: str) -> tuple[Snapshot, dict[str, Json] | None]:
    """The snapshot, and the pinned problem if there is one. Their values are still to be checked."""
    if len(link) > limits.MAX_LINK_LENGTH:
        raise InputError("link", f"is longer than {limits.MAX_LINK_LENGTH:,} characters")
    # Mail and chat programs wrap long links, and take in the punctuation after them.
    parts = re.fullmatch(r"([0-9]{1,6})\.(.*)", re.sub(r"\s", "", link).rstrip(".,;:!?)]>'\""))
    if not parts:
        raise InputError("link", "was not made by SPPS Lab")
    if int(parts[1]) > VERSION:
        raise InputError("link", f"is of version {parts[1]}, from a newer SPPS Lab; please upgrade")
    unpacker = zlib.decompressobj(zdict=_COMMON)
    try:
        data = unpacker.decompress(base64.urlsafe_b64decode(parts[2] + "=="), limits.MAX_FILE_BYTES + 1)
        content = json.loads(data) if unpacker.eof else None
    except (ValueError, zlib.error, RecursionError):
        data, content = b"", None
    if len(data) > limits.MAX_FILE_BYTES:
        raise InputError("link", f"unpacks to more than {limits.MAX_FILE_BYTES // 1000} kB")
    match content:
        case {"state": dict(state), "ghost": dict() | None as ghost}:
            return state, ghost
    raise InputError("link", "is damaged or cut short; copy the whole of it again")
