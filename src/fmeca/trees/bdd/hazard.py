"""The top event's hazard rate w / (1 − Q) at given instants.

Where the top event is all but certain, w and 1 − Q both underflow, though their ratio does not. So each node has
the logarithm of its chance not to occur, and its own hazard rate, which is a weighted sum with nothing subtracted.
"""

from collections.abc import Collection

import numpy as np

from fmeca.trees.bdd.arrays import BddArrays
from fmeca.trees.bdd.tree import TreeBdd
from fmeca.trees.model import Floats

_NEVER = -1e200
"""Stands for ln 0. It is finite, so that differences stay defined."""


def _logs(log_up: Floats) -> tuple[Floats, Floats]:
    """Of the chances of being down and up."""
    return np.maximum(np.log(-np.expm1(log_up)), _NEVER), log_up


def _through(
    bdd: BddArrays, log_up: Floats, rates: Floats, negated: Collection[int], turned: bool
) -> tuple[Floats, Floats]:
    """With R a node's chance not to occur, and q, p and r its variable's chances and hazard rate:

    R = q·R(high) + p·R(low), and w = q·w(high) + p·w(low) + p·r·(R(low) − R(high)).
    """
    logs, hazards = np.zeros((2, len(bdd), log_up.shape[1]))
    logs[0 if turned else 1] = _NEVER
    for variable, nodes in bdd.levels:
        high, low = (bdd.low, bdd.high) if variable in negated else (bdd.high, bdd.low)
        down, up = _logs(log_up[variable])
        if_down, if_up = logs[high[nodes]], logs[low[nodes]]
        loss = np.expm1(np.minimum(if_down - if_up, 1))
        change = np.exp(down) * loss
        # The first form keeps the digits of a small Q, and the second those of a small R.
        slight = (change > -0.5) & (if_down <= if_up)
        log = np.where(slight, if_up + np.log1p(change), np.logaddexp(down + if_down, up + if_up))
        log = logs[nodes] = log.clip(_NEVER, 0)
        share_down, share_up = (np.exp(np.minimum(x - log, 0)) for x in (down + if_down, up + if_up))
        own = rates[variable] * np.maximum(-loss, 0)
        hazards[nodes] = share_down * hazards[high[nodes]] + share_up * (hazards[low[nodes]] + own)
    return logs[bdd.root], hazards[bdd.root]


def hazard_rate(tree: TreeBdd, log_up: Floats, rates: Floats, negated: Collection[int]) -> Floats:
    """From each leaf's ln(1 − q) and hazard rate. It is 0 where the top event is certain.

    `negated` are the nodes under a NOT or XOR. No leaf among them may change with time. A module among them is
    followed as its opposite, which a failure can only bring about.
    """
    turned = {node for node in negated if node >= len(log_up)}
    room = np.zeros((tree.size - len(log_up), log_up.shape[1]))
    log_up, rates = np.concatenate([np.maximum(log_up, _NEVER), room]), np.concatenate([rates, room])
    with np.errstate(divide="ignore", invalid="ignore"):
        for module in tree.modules:
            tree.deadline.check()
            bdd, node = module.bdd, module.node
            inputs = [variable for variable, _ in bdd.levels]
            if inputs and (bdd.high[2:] == 1).all() and turned.isdisjoint([node, *inputs]):
                # In a plain `or`, both add up.
                log_up[node], rates[node] = np.maximum(log_up[inputs].sum(0), _NEVER), rates[inputs].sum(0)
            else:
                log_up[node], rates[node] = _through(bdd, log_up, rates, turned, node in turned)
    return np.where(log_up[tree.top] > _NEVER / 2, rates[tree.top], 0)
