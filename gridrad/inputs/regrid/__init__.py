"""Stage 6: a field on another grid."""
