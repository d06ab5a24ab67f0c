"""The twins of ``libduz/loops/text``."""
