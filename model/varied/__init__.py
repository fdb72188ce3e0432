"""The engine for runs in which agents or ties differ, or a variation acts.

``values`` holds what agents and ties carry, ``views`` shows it to a hook as ``agent.energy``, ``meetings`` is
what happens round the hooks, ``program`` joins the hooks into one type of run, and ``loop`` repeats an
interaction.
"""
