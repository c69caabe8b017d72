"""One unit that wears by a table of ratings."""
