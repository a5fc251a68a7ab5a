"""Models against measurements: ``calibrate`` and ``validate``."""
