"""The C++ filters, for any system given as matrices or callables."""
