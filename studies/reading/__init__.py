"""Reads a study file, checks it, and binds its parameters to a compiled model."""
