// The BLAS back end of a library that is linked with the system's BLAS and LAPACK.
#include <algorithm>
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

#define WINDKF_KERNELS(p, T)                                                                                   \
  {multiply<T, p##gemm_, p##gemv_>, call<p##gemv_, 1>,       call<p##syrk_, 1, 1>, call<p##trmm_, 1, 1, 1, 1>, \
   call<p##trsm_, 1, 1, 1, 1>,      call<p##trsv_, 1, 1, 1>, call<p##potrf_, 1>,   call<p##syev_, 1, 1>}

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

// OpenBLAS calls malloc in its kernels for small products, so those go column by column.
template <typename T, auto gemm, auto gemv>
void multiply(char* op_a, char* op_b, int* m, int* n, int* k, T* alpha, T* A, int* lda, T* B, int* ldb, T* beta, T* C,
              int* ldc) {
  constexpr double kSmallProduct = 1e6;
  if (*k == 0 || double(*m) * *n * *k > kSmallProduct) {
    return gemm(op_a, op_b, m, n, k, alpha, A, lda, B, ldb, beta, C, ldc, 1, 1);
  }
  int one = 1;
  for (std::ptrdiff_t j = 0; j < *n; ++j) {
    if (*beta == 0) std::fill_n(C + j * *ldc, *m, T(0));
    gemv(op_a, *op_a == 'N' ? m : k, *op_a == 'N' ? k : m, alpha, A, lda, B + (*op_b == 'N' ? j * *ldb : j),
         *op_b == 'N' ? &one : ldb, beta, C + j * *ldc, &one, 1);
  }
}

}  // namespace

const BlasTable& blas_table() {
  static const BlasTable table{"BLAS", WINDKF_KERNELS(s, float), WINDKF_KERNELS(d, double), {}};
  return table;
}

}  // namespace windkf::core
