"""A second implementation of the study format's rules, which shares no code with availopt."""
