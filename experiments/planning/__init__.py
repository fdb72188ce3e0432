"""Turn a sweep's definition into a table of runs, each with its id and seeds."""
