"""Groups, rounds and soft bounds word for word, on top of the literal family. Choices come as arguments."""

import math

from tests.model.literal_family import Literal


def chance_of_listening(gap, bound, softness):
    return 1 / (1 + math.exp((gap - bound) / softness))


class LiteralGatherings(Literal):
    def receptive_ends(self, tie, gap):
        """The nodes that listen over this tie, whose trust then adapts."""
        found = [node for node in tie.nodes if gap < tie.bound[node]]
        for node in tie.nodes:
            b = tie.bound[node]
            tie.bound[node] = (
                b + self.bound_reinforcement * (1 - b) if node in found else self.bound_decay * b
            )
        return found

    def group(self, ties):
        """Returns whether it was a compromise."""
        members = {node for tie in ties for node in tie.nodes}
        opinions = [self.x[node] for node in members]
        gap, mean = max(opinions) - min(opinions), sum(opinions) / len(opinions)
        receptive = {node for tie in ties for node in self.receptive_ends(tie, gap)}
        for node in receptive:
            self.x[node] += 2 * self.mus[node] * (mean - self.x[node])
        for tie in ties:
            tie.weight = self.adapt(tie.weight, bool(receptive))
        return bool(receptive)

    def round(self, ties):
        heard = [[opinion] for opinion in self.x]
        for tie in ties:
            receptive = self.receptive_ends(tie, self.gap(tie))
            for node in receptive:
                heard[node].append(self.x[sum(tie.nodes) - node])
            tie.weight = self.adapt(tie.weight, bool(receptive))
        self.x = [sum(opinions) / len(opinions) for opinions in heard]
        return any(len(opinions) > 1 for opinions in heard)
