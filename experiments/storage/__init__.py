"""Keep finished runs in a folder, and read them back as tables."""
