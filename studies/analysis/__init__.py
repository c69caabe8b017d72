"""What every kind of study shares: its findings, the differences between policies, and doubt about them."""
