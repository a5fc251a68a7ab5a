"""Stage 4: the interval and the statistic of every record."""
