"""Radiation on the slopes and in the shadows of a DEM."""
