"""Where batches run and rest: the runner, threads, Dask and the store."""
