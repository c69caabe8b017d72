"""Markov plants whose tests and planned work keep to calendar dates."""
