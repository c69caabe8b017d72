"""A plant's output, and the demand that it does not meet."""
