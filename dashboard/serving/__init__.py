"""What stands between a browser and a session when the page is served.

Solara renders the document and mounts the view. From then on the view talks over a socket of its own, which
costs a fraction of a Jupyter message, and outlives a restart of the server:
``static/socket.js`` → ``gate`` → ``site`` → ``tabs`` → the session, and back through ``wire``.
"""
