"""From weather to radiation on one block. Nothing here knows files or schedulers."""
