"""Renewal equations: how a unit or a semi-Markov chain fares from its start, whatever its distributions."""
