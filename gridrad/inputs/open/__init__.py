"""Stage 1: files and stores as lazy Datasets. Nothing here knows what the numbers mean."""
