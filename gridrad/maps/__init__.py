"""Summaries and pictures of a finished output: ``aggregate`` and ``plot``."""
