"""Reading station tables and crop models' weather files."""
