"""The `availopt` command."""
