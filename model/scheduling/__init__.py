"""Who meets next, and the weights that the choice depends on."""
