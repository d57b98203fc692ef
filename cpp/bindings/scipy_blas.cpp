// The BLAS back end of the Python module: the kernels that SciPy publishes for Cython. A portable wheel thereby gets
// kernels tuned for the processor it runs on, and their threads, without linking a BLAS.
#include <string>
#include <type_traits>

#include "bindings.hpp"
#include "linalg/blas_table.hpp"

namespace windkf {
namespace {

namespace py = pybind11;

core::BlasTable table;

template <typename T>
constexpr char letter() {
  if (std::is_same_v<T, char>) return 'c';
  if (std::is_same_v<T, int>) return 'i';
  if (std::is_same_v<T, float>) return 's';
  return std::is_same_v<T, double> ? 'd' : 'f';
}

// A letter for each argument of a capsule's signature, such as "void (char *, int *, __pyx_t_..._blas_d *)".
std::string letters_of(const std::string& signature) {
  std::string letters;
  for (auto star = signature.find(" *"); star != std::string::npos; star = signature.find(" *", star + 1)) {
    const auto start = signature.find_last_of(" (_", star - 1) + 1;
    const std::string type = signature.substr(start, star - start);
    letters += type == "char" ? 'c' : type == "int" ? 'i' : type == "dselect2" ? 'f' : type.size() == 1 ? type[0] : '?';
  }
  return letters;
}

template <typename... Arguments>
void load(const py::dict& exported, const std::string& name, void (*&entry)(Arguments*...)) {
  const py::capsule capsule = exported[name.c_str()];
  const std::string signature = capsule.name();
  if (signature.rfind("void (", 0) != 0 || letters_of(signature) != std::string{letter<Arguments>()...}) {
    throw py::import_error("windkf cannot use this SciPy, whose " + name + " has the signature " + signature);
  }
  entry = reinterpret_cast<void (*)(Arguments*...)>(capsule.get_pointer());
}

template <typename T>
void load(const py::dict& blas, const py::dict& lapack, core::Kernels<T>& kernels) {
  const std::string prefix(1, letter<T>());
  load(blas, prefix + "gemm", kernels.gemm);
  load(blas, prefix + "gemv", kernels.gemv);
  load(blas, prefix + "syrk", kernels.syrk);
  load(blas, prefix + "trmm", kernels.trmm);
  load(blas, prefix + "trsm", kernels.trsm);
  load(blas, prefix + "trsv", kernels.trsv);
  load(lapack, prefix + "potrf", kernels.potrf);
  load(lapack, prefix + "syev", kernels.syev);
}

}  // namespace

const core::BlasTable& core::blas_table() { return table; }

void bindings::load_scipy_blas() {
  const py::dict blas = py::module_::import("scipy.linalg.cython_blas").attr("__pyx_capi__");
  const py::dict lapack = py::module_::import("scipy.linalg.cython_lapack").attr("__pyx_capi__");
  load(blas, lapack, table.float32);
  load(blas, lapack, table.float64);
  load(lapack, "dgetrf", table.solvers.getrf);
  load(lapack, "dgetrs", table.solvers.getrs);
  load(lapack, "dgees", table.solvers.gees);
  load(lapack, "dtrsyl", table.solvers.trsyl);
}

}  // namespace windkf
