"""One tab's answer to each request from its browser."""
