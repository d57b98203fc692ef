"""`windkf convert`: other programs' flow output, as a record on a case's grid.

Each reader describes what its files hold as `Layer`s. `convert` picks the layers it needs, and streams their
snapshots through interpolation in space and time into the record.
"""
