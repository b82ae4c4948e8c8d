"""Runs isoseam tile by tile on Dask. Its interface is the `isoseam-dask` command."""
