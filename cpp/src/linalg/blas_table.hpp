// The table through which every dense kernel is called. Entries have Fortran's signatures, with 32-bit integers.
#pragma once

namespace windkf::core {

template <typename T>
struct Kernels {
  void (*gemm)(char*, char*, int*, int*, int*, T*, T*, int*, T*, int*, T*, T*, int*) = nullptr;
  void (*gemv)(char*, int*, int*, T*, T*, int*, T*, int*, T*, T*, int*) = nullptr;
  void (*syrk)(char*, char*, int*, int*, T*, T*, int*, T*, T*, int*) = nullptr;
  void (*trmm)(char*, char*, char*, char*, int*, int*, T*, T*, int*, T*, int*) = nullptr;
  void (*trsm)(char*, char*, char*, char*, int*, int*, T*, T*, int*, T*, int*) = nullptr;
  void (*trsv)(char*, char*, char*, int*, T*, int*, T*, int*) = nullptr;
  void (*potrf)(char*, int*, T*, int*, int*) = nullptr;
  void (*syev)(char*, char*, int*, T*, int*, T*, T*, int*, int*) = nullptr;
};

// What only the Lyapunov and Riccati solvers need. They run offline, so only the Python module provides these.
struct SolverKernels {
  void (*getrf)(int*, int*, double*, int*, int*, int*) = nullptr;
  void (*getrs)(char*, int*, int*, double*, int*, int*, double*, int*, int*) = nullptr;
  void (*gees)(char*, char*, int (*)(double*, double*), int*, double*, int*, int*, double*, double*, double*, int*,
               double*, int*, int*, int*) = nullptr;
  void (*trsyl)(char*, char*, int*, int*, int*, double*, int*, double*, int*, double*, int*, double*, int*) = nullptr;
};

struct BlasTable {
  const char* name = "";
  Kernels<float> float32;
  Kernels<double> float64;
  SolverKernels solvers;
  bool threaded = true;
};

// Defined by the one back end that a build links. The Python module's takes its entries from SciPy.
const BlasTable& blas_table();

}  // namespace windkf::core
