"""Expected failures. Each message gives the cause and the remedy, and is shown as it is."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class FeedinError(Exception):
    """A failure that the user can mend."""

    # What the public interface had done before it failed, or in spite of it.
    answer: Any = None
    # For a file that the reader refused: the message without the file's name in front.
    unprefixed: str | None = None


class RequestError(FeedinError):
    """The command asks for something impossible; nothing is wrong with the workspace."""


class MissingDataError(FeedinError):
    """A series lacks a month that a result needs.

    `cause` says what is missing, and `remedy` what to do. The message holds both.
    """

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause} {remedy}" if remedy else cause)
        self.cause = cause
        self.remedy = remedy


class EmptyAnswerError(FeedinError):
    """The file is sound and is for the series, but holds no figure of it."""


def unknown_name(kind: str, name: str, known: Iterable[str], where: str = "") -> FeedinError:
    """Return the error for a misspelt name, with the nearest match and the choices."""
    choices = list(known)
    nearest = get_close_matches(name, choices, n=1)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    place = f"{where}: " if where else ""
    return FeedinError(f"{place}Unknown {kind} '{name}'.{hint} Choose from: {', '.join(choices)}.")


@contextmanager
def errors_prefixed(where: object) -> Iterator[None]:
    """Begin the message of any FeedinError inside with the file or entry that it is about."""
    try:
        yield
    except FeedinError as error:
        raise FeedinError(f"{where}: {error}") from None
