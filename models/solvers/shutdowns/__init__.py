"""The exact long run of a plant with shutdowns."""
