"""Salvage and repair: what can be done with an archive that the reader refuses."""
