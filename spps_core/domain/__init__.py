"""Any problem as a regular one: singular ends are stretched, then cut off where nothing depends on them."""

from .cut import Domain
from .ends import End, classify_ends, surveys

__all__ = ["Domain", "End", "classify_ends", "surveys"]
