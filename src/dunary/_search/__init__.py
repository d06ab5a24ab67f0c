"""``scan`` and ``census``, and the jobs that run them."""
