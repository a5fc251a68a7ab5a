"""Stage 3: where the cells are, and which of them lie in a box or in polygons."""
