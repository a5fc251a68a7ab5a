"""Stage 5: a field of days from the records, on the source's own grid."""
