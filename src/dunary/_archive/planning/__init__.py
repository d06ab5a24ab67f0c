"""Samples in, a plan out: records, fields, candidates and their costs."""
