"""Independent jobs on one problem: in this process, on the local cores or on a Dask cluster."""
