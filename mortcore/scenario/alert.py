"""A warning about a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Alert:
    """`message` names what is wrong and the remedy."""

    message: str
