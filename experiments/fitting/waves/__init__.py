"""The fit to opinions at several times, by simulation."""
