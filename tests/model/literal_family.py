"""The family of variations word for word, in plain Python, sharing no code with the product.

``Literal.run`` draws its own random numbers, for statistics. ``Literal.meet`` and the others take the choices
as arguments, so that a test can replay a run of the product and compare every number.
"""

import random

import networkx as nx

DEFAULTS = {
    "confidence_bound": 0.2,
    "compromise": 0.3,
    "initial_weight": 0.1,
    "reinforcement": 0.1,
    "decay": 0.5,
    "engagement": 0.1,
    "weight_rule": "paper",
    "selection": "edge",
    "tolerance": 0.01,
    "max_interactions": 10**8,
    "duration": None,
    "noise": 0,
    "media": 0,
    "media_opinion": 1,
    "repulsion_bound": 1,
    "bound_reinforcement": 0,
    "bound_decay": 1,
    "rewiring": 0,
    "bias": 0,
}


class Tie:
    def __init__(self, i, j, weight, bounds, followed=None):
        self.nodes, self.weight, self.followed = (i, j), weight, followed
        self.bound = {node: 0 if node == followed else bounds[node] for node in (i, j)}


class Literal:
    """``bounds`` and ``mus`` are each agent's, ``zealots`` are nodes, and ``follows`` is a network's."""

    def __init__(
        self, edges, opinions, bounds=None, mus=None, zealots=(), follows=None, weights=None, **settings
    ):
        vars(self).update(DEFAULTS | settings)
        self.x, self.zealots, self.t = list(opinions), set(zealots), 0
        nodes = range(len(self.x))
        bounds = [self.confidence_bound for _ in nodes] if bounds is None else bounds
        self.bounds = [0 if node in self.zealots else bounds[node] for node in nodes]
        self.mus = [self.compromise for _ in nodes] if mus is None else list(mus)
        by_node = self.selection == "node"
        self.activity = (
            list(weights) if by_node and weights is not None else [self.initial_weight for _ in nodes]
        )
        self.ties = []
        for row, (i, j) in enumerate(edges):
            weight = self.initial_weight if weights is None or by_node else weights[row]
            followed = None if follows is None else {1: j, -1: i, 0: None}[follows[row]]
            self.ties.append(Tie(i, j, weight, self.bounds, followed))

    @classmethod
    def like(cls, model):
        """One that starts as a model of the product does, which must be at t = 0."""
        settings = {name: value for name, value in model.settings.items() if name in DEFAULTS}
        return cls(
            model.edges.tolist(),
            model.opinions.tolist(),
            model.values["confidence_bound"].tolist(),
            model.values["compromise"].tolist(),
            [node for node, flag in enumerate(model.values["is_zealot"]) if flag],
            None if model.follows is None else model.follows.tolist(),
            (model.weights if model.activities is None else model.activities).tolist(),
            **settings | {"weight_rule": str(model.weight_rule)},
        )

    def gap(self, tie):
        return abs(self.x[tie.nodes[0]] - self.x[tie.nodes[1]])

    def is_effective(self, tie):
        return any(self.gap(tie) < bound for bound in tie.bound.values())

    def clusters(self):
        graph = nx.empty_graph(len(self.x))
        graph.add_edges_from(tie.nodes for tie in self.ties if self.is_effective(tie))
        return list(nx.connected_components(graph))

    def converged(self):
        if self.rewiring and not all(map(self.is_effective, self.ties)):
            return False
        groups = [[self.x[node] for node in group] for group in self.clusters()]
        return all(max(group) - min(group) < self.tolerance for group in groups)

    def think_afresh(self, agent, opinion):
        if agent not in self.zealots:
            self.x[agent] = opinion

    def hear(self, agent, opinion):
        if abs(opinion - self.x[agent]) < self.bounds[agent]:
            self.x[agent] += self.mus[agent] * (opinion - self.x[agent])

    def meet(self, tie):
        """Returns whether it was a compromise."""
        old, gap, agreed = {node: self.x[node] for node in tie.nodes}, self.gap(tie), self.is_effective(tie)
        for node, other in (tie.nodes, tie.nodes[::-1]):
            step = self.mus[node] * (old[other] - old[node])
            if gap < tie.bound[node]:
                self.x[node] = old[node] + step
                tie.bound[node] += self.bound_reinforcement * (1 - tie.bound[node])
            else:
                tie.bound[node] *= self.bound_decay
                if gap > self.repulsion_bound and node not in self.zealots and node != tie.followed:
                    self.x[node] = min(max(old[node] - step, 0), 1)
        if self.selection == "node":
            for node in tie.nodes:
                self.activity[node] = self.adapt(self.activity[node], agreed)
        else:
            tie.weight = self.adapt(tie.weight, agreed)
        return agreed

    def adapt(self, z, agreed):
        if agreed:
            return z + self.reinforcement * (1 - z)
        return z + self.engagement * (1 - z) if self.weight_rule == "engagement" else self.decay * z

    def ties_of(self, node):
        return [tie for tie in self.ties if node in tie.nodes]

    def strangers(self, node):
        return sorted(set(range(len(self.x))) - {node} - {n for tie in self.ties_of(node) for n in tie.nodes})

    def keepers(self, tie):
        return [node for node in tie.nodes if node != tie.followed]

    def move(self, tie, keeper, newcomer):
        followed = None if tie.followed is None else newcomer
        tie.__init__(keeper, newcomer, self.initial_weight, self.bounds, followed)

    def draw_tie(self, rng):
        """None if every weight is 0."""
        if self.selection == "edge":
            pulls = [tie.weight for tie in self.ties]
            return rng.choices(self.ties, pulls)[0] if any(pulls) else None

        def pull(tie, agent):
            if self.selection == "node":
                return self.activity[sum(tie.nodes) - agent]
            return tie.weight * max(self.gap(tie), 1e-5) ** -self.bias

        around = [[] for _ in self.x]
        for tie in self.ties:
            for node in tie.nodes:
                around[node].append(tie)
        chances = [
            any(pull(tie, agent) for tie in ties) * (self.activity[agent] if self.selection == "node" else 1)
            for agent, ties in enumerate(around)
        ]
        if not any(chances):
            return None
        (agent,) = rng.choices(range(len(self.x)), chances)
        return rng.choices(around[agent], [pull(tie, agent) for tie in around[agent]])[0]

    def run(self, seed):
        """Run to the end, and return the status."""
        rng = random.Random(seed)
        channels = (
            self.media_opinion if isinstance(self.media_opinion, list | tuple) else [self.media_opinion]
        )
        while True:
            if self.duration is None and self.converged():
                return "converged"
            if self.t >= (self.max_interactions if self.duration is None else self.duration):
                return "bailed_out" if self.duration is None else "finished"
            if rng.random() < self.noise:
                self.think_afresh(rng.randrange(len(self.x)), rng.random())
            elif rng.random() < self.media:
                self.hear(rng.randrange(len(self.x)), rng.choice(channels))
            elif (tie := self.draw_tie(rng)) is None:
                if not (self.noise or self.media):
                    return "stalled"
            elif not self.meet(tie) and rng.random() < self.rewiring:
                keeper = rng.choice(self.keepers(tie))
                if strangers := self.strangers(keeper):
                    self.move(tie, keeper, rng.choice(strangers))
            self.t += 1
