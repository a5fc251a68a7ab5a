"""The parts of `python -m scripts.refit`."""
