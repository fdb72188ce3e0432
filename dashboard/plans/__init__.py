"""What a tab has chosen to run: its settings, its changes, and the limits on them."""
