"""The model on a *crowd*: a complete graph with up to ten million agents, and no list of ties.

With fixed, equal weights every pair is as likely to meet as any other, so a draw needs no list. And who is
receptive to whom depends only on the order of the opinions, so clusters and measures follow from sorting.
"""
