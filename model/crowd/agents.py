"""The Mesa agents of a large crowd. All of them would take gigabytes, so each is made on demand."""

import operator
from collections.abc import Iterator
from typing import Any

from agents import OpinionAgent
from model.errors import InputError

__all__ = ["MOST_MESA_AGENTS", "AgentsOnDemand"]

MOST_MESA_AGENTS = 100_000
"""Up to this size a crowd makes all its agents when one is asked for, as any network does."""


class AgentsOnDemand:
    """Stands for the list ``model.node_agents``. It can be indexed, but not gone through."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self.made: dict[int, OpinionAgent] = {}

    def __len__(self) -> int:
        return len(self._model.opinions)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            if len(wanted := range(len(self))[index]) > MOST_MESA_AGENTS:
                raise self.refusal()
            return list(map(self.__getitem__, wanted))
        node = range(len(self))[operator.index(index)]
        if node not in self.made:
            self.made[node] = self._model.agent_class(self._model, node)
            self.made[node].unique_id = node + 1
        return self.made[node]

    def __iter__(self) -> Iterator[OpinionAgent]:
        raise self.refusal()

    def refusal(self) -> InputError:
        return InputError(
            f"{self._model.network.name} is too large a crowd to make a Mesa agent for everyone, as "
            f"model.agents, agent_class and agent_reporters would; the limit is {MOST_MESA_AGENTS:,}. Use "
            "model.opinions, model.values, snapshots or a variation, or model.node_agents[i] for one agent."
        )
