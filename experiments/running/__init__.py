"""Run a plan on this machine's cores or on a Dask cluster, and rerun one row of it."""
