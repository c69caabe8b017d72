"""One module for each kind of study. Each fills in the study's `Findings`."""
