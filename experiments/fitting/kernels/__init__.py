"""Compiled code. An edit in this folder recompiles the model, so nothing else belongs here."""
