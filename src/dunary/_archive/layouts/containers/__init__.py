"""Finds the parts of a file from its headers. A module for each kind of container.

A header is only a hint. Whatever it says, the archive is exact: a wrong hint costs only size.

Each parser reads the few bytes that it needs by hand. The standard modules for these formats want a
file that can seek, and take longer over a header than zstd takes over the member.
"""
