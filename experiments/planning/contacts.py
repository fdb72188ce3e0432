"""The model's ``contacts``, as something to sweep. A table names each list by its file and a digest."""

import os
from collections.abc import Iterable
from typing import Any

from agents.declarations import Parameter
from experiments.planning.notation import Typed, split_words
from model.errors import InputError

CONTACTS = "contacts"


class SweptContacts(Parameter):
    kind = CONTACTS
    choices = ("FILE",)
    allowed = "a file or a table of meetings, or a list of pairs"

    def __init__(self) -> None:
        super().__init__(None, help="replay these meetings in place of drawing", live=False, optional=True)
        self.__set_name__(type(self), CONTACTS)

    def is_data(self, value: Any) -> bool:
        return value is not None

    def _standard(self, value: Any) -> Any:
        return value if isinstance(value, Iterable | os.PathLike) else None


def listed_contacts(given: Any) -> list[Any]:
    """Each run's contacts. A list of pairs is one run's; in any other list, each item is."""
    if isinstance(given, Typed) and not os.path.exists(given):  # noqa: PTH110  (Path.exists can raise)
        return split_words(given)
    if not isinstance(given, list | tuple):
        return [given]
    if not given:
        raise InputError("contacts is an empty list. Give at least one meeting, or leave it out.")
    if all(
        isinstance(item, list | tuple) and not any(isinstance(end, list | tuple) for end in item)
        for item in given
    ):
        return [given]
    return [one for item in given for one in listed_contacts(item)]
