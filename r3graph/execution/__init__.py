"""Where independent jobs run: here, in worker processes or on a Dask cluster."""
