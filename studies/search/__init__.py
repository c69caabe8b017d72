"""A study's goal as a problem for `optim`, and the search for it."""
