"""The best rule for acting on the state of the whole plant: with full knowledge, or from what is observed."""
