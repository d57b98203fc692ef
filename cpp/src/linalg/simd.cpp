#include "linalg/simd.hpp"

#include <cstdlib>
#include <string_view>

namespace windkf::core {

int vector_bytes() {
#ifdef WINDKF_WIDE_VECTORS
  static const int bytes = [] {
    const char* given = std::getenv("WINDKF_VECTORS");
    const std::string_view limit = given ? given : "";
    __builtin_cpu_init();
    if (limit == "portable" || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 16;
    const bool widest = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
    return widest && limit != "avx2" ? 64 : 32;
  }();
  return bytes;
#else
  return 16;
#endif
}

}  // namespace windkf::core
