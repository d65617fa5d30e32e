"""Another reading that a careful reader could give the text."""

from dataclasses import dataclass
from enum import Enum, auto


class Standing(Enum):
    """What a proof is worth that holds in one of two readings. A refutation needs both."""

    NEITHER = auto()
    FIRST = auto()  # the documented one
    EITHER = auto()


@dataclass(frozen=True)
class Doubt:
    other: str  # the other reading, to follow "with"
    remedy: str = ""  # what would settle it
    standing: Standing = Standing.NEITHER
    first: str = ""  # the first reading, where a proof should state it
    can_follow: bool = True  # whether the other reading can be worked out

    def __str__(self) -> str:
        return "; ".join(filter(None, (f"it can be read with {self.other}", self.remedy)))
