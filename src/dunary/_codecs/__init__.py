"""Ways in for other libraries. Zarr and numcodecs find ``dunary`` and ``duz`` by entry points.

Users keep chunks and their configuration, so neither can change.
"""
