"""How long work tells its caller what it is doing."""

from collections.abc import Callable

Progress = Callable[[str], object]


def silent(_message: str) -> None:
    """Ignore a message of progress."""
