"""Units whose hidden failures are found by proof tests on fixed dates, and structures of such units."""
