"""A plan and its payloads as bytes, and back. docs/archive-format.md is the specification."""

MAGIC = b"\x89DUZ"  # here, so that a command can know an archive without loading its reader
