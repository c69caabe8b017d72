"""The long run of one inspected component, as a Markov renewal process."""
