"""The words that explain themselves wherever they stand on the page (``static/terms.js``)."""

PAPER = (
    "The model is from Thompsky, Wu, Porter and Luo, “A Bounded-Confidence Model of Opinion Dynamics with "
    "Adaptive Interaction Probabilities”, which builds on that of Deffuant, Weisbuch and colleagues."
)

TERMS = {
    "agent": "one person in the model, drawn as a dot.",
    "opinion": "a position on one question, from 0 to 1. If the question is how much of the town centre "
    "should be car-free, 0 is none of it, 1 is all of it, and 0.7 is most of it.",
    "tie": "a line between two agents who know each other. Only tied agents meet. The bolder the line, the "
    "more often they do.",
    "weight": "a tie's strength, from 0 to 1. A tie that is twice as heavy is drawn for twice as many "
    "meetings. Agreeing raises the weight and disagreeing lowers it.",
    "interaction": "one meeting between two tied agents, whether or not anybody moves. It is the model's "
    "unit of time.",
    "confidence bound": "how far apart two opinions can be for their holders still to listen to each other. "
    "Its symbol is c.",
    "closer than c": "the two opinions differ by less than the confidence bound c, so these agents listen "
    "to each other, and compromise when they meet.",
    "cluster": "agents who are joined by a chain of ties, each between opinions closer than c. One such "
    "tie is enough to make two groups one cluster.",
    "band": "many agents at nearly one opinion. Two bands are still one cluster while a chain of close "
    "opinions joins them.",
    "camp": "a cluster that holds at least one agent in twenty.",
    "major": "a cluster is major if it holds more than 1% of the agents.",
    "minor": "a cluster is minor if it holds at most 1% of the agents.",
    "consensus": "everyone ends at one opinion. The paper counts any run that ends with one major cluster.",
    "fragmentation": "the agents end in several clusters that no longer listen to one another.",
    "settled": "every cluster has become narrower than the tolerance, which is 0.01 unless you change it.",
    "entropy": "how broken up the agents are: 0 for one cluster, 0.69 for two equal ones, and higher for "
    "more. It is −Σ p ln p over the clusters' shares p.",
    "baseline": "the classic Deffuant–Weisbuch model, in which every tie keeps its weight.",
    "adaptive ties": "ties that learn: agreeing makes two agents meet more often, and disagreeing less.",
    "dormant": "a tie that faded while its two agents disagreed. They are now closer than c, but it is "
    "lighter than it started, so they seldom meet.",
    "zealot": "an agent that never changes its mind, though others may move towards it. It is drawn as a "
    "square.",
    "seed": "the number that all of a run's chance comes from. The same seed gives the same run.",
    "activities": "how eager each agent is to meet. Here they adapt in place of the ties' weights.",
    "bifurcation diagram": "the final opinions of many runs, as one setting changes. Each dot is a group "
    "of agents, as large as the group. Where one line of dots forks into two, a consensus has split.",
    "standard error": "how far a mean of several runs is likely to be from the mean of endlessly many.",
    "log scale": "each step to the right multiplies the time, so that the quick start and the slow end "
    "both have room.",
}
