"""Archives: byte lanes, a DUE step for each, and zstd. docs/archives.md has the format."""
