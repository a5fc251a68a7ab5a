"""Weather in, radiation out: ``run``, ``estimate`` and ``inspect``, with pipeline and calibration files."""
