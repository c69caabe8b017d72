"""The event simulator."""
