"""Which parameters matter most to a metric, and which components to the downtime."""
