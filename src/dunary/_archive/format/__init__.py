"""A plan and its payloads as bytes, and back. docs/archive-format.md is the specification."""
