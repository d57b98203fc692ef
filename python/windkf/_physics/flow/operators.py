"""The core's grid operators, set up for a case."""

from scipy import sparse

from windkf import _core
from windkf._base.arrays import Array
from windkf._data.site.case import Case


def core_grid(case: Case) -> _core.Grid:
    return _core.Grid(*case.field_grid.shape, case.field_grid.spacing / case.diameter)


def poisson_pressure(case: Case, base_flow: Array, kernel: sparse.csr_array | None = None) -> _core.PressureOperator:
    """The hub-height pressure of a fluctuation about `base_flow`, at every grid point or as `kernel` weights them.

    Until it is linearized elsewhere, its Jacobian is that at the base flow.
    """
    weights = sparse.eye_array(case.field_grid.size) if kernel is None else kernel
    return _core.PressureOperator(core_grid(case), base_flow, sparse.csr_matrix(weights))
