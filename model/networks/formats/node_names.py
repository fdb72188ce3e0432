"""Finding a network's nodes by what another table calls them."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from model.networks.formats.labels import tidy_label

__all__ = ["NodeNames"]


class NodeNames:
    """Finds the node that a cell names: exactly or, failing that, as a spreadsheet may have changed it."""

    def __init__(self, labels: Sequence[Any]) -> None:
        self.exact = {str(label): node for node, label in enumerate(labels)}
        self.loose: dict[str, int | None] = {}
        for label, node in self.exact.items():
            key = self._loosened(label)
            self.loose[key] = None if key in self.loose else node

    def find(self, cell: str) -> int | None:
        for text in (tidy_label(cell), cell):
            if text in self.exact:
                return self.exact[text]
        return self.loose.get(self._loosened(cell))

    @staticmethod
    def _loosened(label: str) -> str:
        text = " ".join(unicodedata.normalize("NFKC", label).replace("’", "'").split())
        number = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
        return number[1] if number else text
