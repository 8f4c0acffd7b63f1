"""The texts that have been tried against one clip, with the decoder's memory of each."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

ROOT = -1
_LEAST_ROOM = 128  # nodes


class TextTree:
    """A node is a token after its ancestors. Nodes are numbered in the order in which they were added."""

    def __init__(self, sound: list[tuple[Tensor, Tensor]]) -> None:
        self.sound = sound  # for each layer, the clip's keys and values
        self.tokens: list[int] = []
        self.states: list[NDArray[np.float32]] = []  # the decoder's output at each node that it has been through
        self._lineages: list[list[int]] = []
        self._children: dict[tuple[int, int], int] = {}
        # For each layer, the nodes' keys and values: (2, 1, head, node, width of a head).
        self._memory = [values.new_empty((2, 1, len(values), 0, values.shape[-1])).float() for _, values in sound]

    @property
    def unheard(self) -> int:
        """How many nodes wait for the decoder."""
        return len(self.tokens) - len(self.states)

    def extend(self, node: int, tokens: Sequence[int]) -> int:
        """The node that these tokens lead to, added if it is new."""
        for token in tokens:
            child = self._children.setdefault((node, token), len(self.tokens))
            if child == len(self.tokens):
                self.tokens.append(token)
                self._lineages.append([child] if node == ROOT else [*self._lineages[node], child])
            node = child
        return node

    def new_nodes(self) -> tuple[list[int], list[int], Tensor]:
        """The waiting nodes' tokens, their depths, and which nodes each may attend to."""
        lineages = self._lineages[len(self.states) :]
        mask = np.zeros((len(lineages), len(self.tokens)), bool)
        for row, lineage in zip(mask, lineages, strict=True):
            row[lineage] = True
        depths = [len(lineage) - 1 for lineage in lineages]
        return self.tokens[len(self.states) :], depths, torch.from_numpy(mask).to(self._memory[0].device)

    def remember(self, layer: int, keys_and_values: Tensor) -> Tensor:
        """Stores those of the waiting nodes, and returns those of all."""
        known, total = len(self.states), len(self.tokens)
        memory = self._memory[layer]
        if total > memory.shape[-2]:
            larger = memory.new_empty((*memory.shape[:-2], max(_LEAST_ROOM, 2 * total), memory.shape[-1]))
            larger[..., :known, :] = memory[..., :known, :]
            memory = self._memory[layer] = larger
        memory[..., known:total, :] = keys_and_values
        return memory[..., :total, :]
