"""A block's results from those of its members: k out of n, networks, shared units, cut sets and importance."""
