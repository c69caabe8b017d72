"""Markov and semi-Markov chains: their states, their long run and their course."""
