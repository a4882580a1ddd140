"""The operators for every problem but the plain makespan. Their lanes come in groups of GROUP."""
