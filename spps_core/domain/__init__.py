"""Any problem as a regular one: singular ends are stretched, then cut off where nothing depends on them."""

from .conditions import Conditions
from .cut import Domain
from .ends import End, describe_ends, surveys

__all__ = ["Conditions", "Domain", "End", "describe_ends", "surveys"]
