"""What only the second edition of the fitted models uses. Its coefficients are in ``physics/editions``.

Nothing here may change a value by more than its rounding. tests/release holds it to that.
"""
