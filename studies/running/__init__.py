"""Runs studies: evaluates batches, here or on workers, and keeps what is done."""
