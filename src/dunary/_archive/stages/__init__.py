"""A module for each stage, all of the shape in ``stage``. Nothing here chooses a stage."""
