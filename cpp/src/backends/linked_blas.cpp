// The BLAS back end of a library that is linked with the system's BLAS and LAPACK.
#include <cstddef>

#include "linalg/blas_table.hpp"

// Fortran passes the length of each character argument after all the others. Some routines rely on it.
#define WINDKF_DECLARE_KERNELS(p, T)                                                                             \
  void p##gemm_(char*, char*, int*, int*, int*, T*, T*, int*, T*, int*, T*, T*, int*, Length, Length);           \
  void p##gemv_(char*, int*, int*, T*, T*, int*, T*, int*, T*, T*, int*, Length);                                \
  void p##syrk_(char*, char*, int*, int*, T*, T*, int*, T*, T*, int*, Length, Length);                           \
  void p##trmm_(char*, char*, char*, char*, int*, int*, T*, T*, int*, T*, int*, Length, Length, Length, Length); \
  void p##trsm_(char*, char*, char*, char*, int*, int*, T*, T*, int*, T*, int*, Length, Length, Length, Length); \
  void p##trsv_(char*, char*, char*, int*, T*, int*, T*, int*, Length, Length, Length);                          \
  void p##potrf_(char*, int*, T*, int*, int*, Length);                                                           \
  void p##syev_(char*, char*, int*, T*, int*, T*, T*, int*, int*, Length, Length);

#define WINDKF_KERNELS(p)                                                                                 \
  {call<p##gemm_, 1, 1>,       call<p##gemv_, 1>,       call<p##syrk_, 1, 1>, call<p##trmm_, 1, 1, 1, 1>, \
   call<p##trsm_, 1, 1, 1, 1>, call<p##trsv_, 1, 1, 1>, call<p##potrf_, 1>,   call<p##syev_, 1, 1>}

extern "C" {
using Length = std::size_t;
WINDKF_DECLARE_KERNELS(s, float)
WINDKF_DECLARE_KERNELS(d, double)
}

namespace windkf::core {
namespace {

template <auto routine, Length... lengths, typename... Arguments>
void call(Arguments... arguments) {
  routine(arguments..., lengths...);
}

}  // namespace

const BlasTable& blas_table() {
  static const BlasTable table{"BLAS", WINDKF_KERNELS(s), WINDKF_KERNELS(d), {}};
  return table;
}

}  // namespace windkf::core
