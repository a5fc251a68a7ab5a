"""Radiation and temperature in steps of less than a day."""
