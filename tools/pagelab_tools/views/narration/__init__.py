"""--explain: a run's events, told in sentences."""
