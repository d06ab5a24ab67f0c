"""The codecs ``dunary`` and ``duz``, which Zarr and numcodecs find through entry points.

Users keep chunks and their configuration, so neither can change.
"""
