"""Users' files in; plain arrays, labels and notes out. Nothing here knows of the model.

``graph_files`` reads a network, ``node_tables`` joins a table of nodes to it, and ``opinion_files`` reads
opinions. They stand on ``formats``, which stands on ``tables``, which stands on ``basics``.
"""
