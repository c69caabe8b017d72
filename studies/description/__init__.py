"""A model in words, as `availopt check` and the report give it, and what looks like a slip in it."""
