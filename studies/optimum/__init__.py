"""What lies around an optimum or along a front, once a search has found it."""
