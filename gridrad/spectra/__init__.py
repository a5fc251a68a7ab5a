"""Clear-sky spectra for one site and surface: ``spectrum``."""
