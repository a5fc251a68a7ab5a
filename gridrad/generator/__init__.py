"""Stochastic series of radiation: ``generate``."""
