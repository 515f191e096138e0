"""Where a sweep's rows are simulated: in processes on this machine, or on a Dask cluster."""
