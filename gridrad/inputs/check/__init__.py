"""Stage 7: what a sample must pass before a run starts."""
