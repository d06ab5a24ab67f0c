"""The ``duz`` command: archives, with zstd's flags."""
