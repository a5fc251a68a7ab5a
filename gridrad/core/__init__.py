"""What every layer shares: names, units, grids, days and errors."""
