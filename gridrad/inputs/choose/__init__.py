"""Stage 2: the variable in each file that serves a request."""
