"""Weather files for crop models: ``export`` and ``fill``."""
