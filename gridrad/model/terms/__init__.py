"""The named quantities that models and outputs are made of.

A term is a function whose arguments are other terms, inputs, shared parameters, or ``slab``. Every output is
a term of the same name. To add a family of terms, write a module and merge its tables in ``model/kernel.py``.
"""
