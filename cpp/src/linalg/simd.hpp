// Loops that use the widest vectors of the processor that they run on.
//
// No file is compiled with flags of its own. vectorized() inlines a piece of work into one function for each
// instruction set, so no function that others call can hold instructions that a processor lacks.
#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>

#if defined(__GNUC__)
#define WINDKF_PRAGMA(text) _Pragma(#text)
#define WINDKF_FLATTEN __attribute__((flatten))
#define WINDKF_PREFETCH(address) __builtin_prefetch(address)
#else
#define WINDKF_PREFETCH(address) (void)(address)
#define WINDKF_PRAGMA(text)
#define WINDKF_FLATTEN
#endif
// Before a loop of a few turns, and before one whose turns are independent, but for the sums that are named.
#define WINDKF_UNROLL WINDKF_PRAGMA(GCC unroll 16)
#define WINDKF_SIMD WINDKF_PRAGMA(omp simd)
#define WINDKF_SIMD_SUM(...) WINDKF_PRAGMA(omp simd reduction(+ : __VA_ARGS__))

namespace windkf::core {

// 64 with AVX-512, 32 with AVX2, and otherwise 16. The variable WINDKF_VECTORS, "avx2" or "portable", limits it.
int vector_bytes();

template <int kBytes>
using Width = std::integral_constant<int, kBytes>;

template <typename Work>
WINDKF_FLATTEN void with_baseline(Work& work) {
  work(Width<16>());
}

#if defined(__GNUC__) && defined(__x86_64__)
#define WINDKF_WIDE_VECTORS

template <typename Work>
__attribute__((target("avx2,fma"))) WINDKF_FLATTEN void with_avx2(Work& work) {
  work(Width<32>());
}

template <typename Work>
__attribute__((target("avx2,fma,avx512f,avx512vl,avx512dq,avx512bw"))) WINDKF_FLATTEN void with_avx512(Work& work) {
  work(Width<64>());
}
#endif

// Calls work(width), where the width's type holds the bytes of a register.
template <typename Work>
void vectorized(Work work) {
#ifdef WINDKF_WIDE_VECTORS
  if (vector_bytes() == 64) return with_avx512(work);
  if (vector_bytes() == 32) return with_avx2(work);
#endif
  with_baseline(work);
}

// kCount numbers, held in registers of the width W. They start as zeros, and memory need not be aligned.
template <typename T, typename W, int kCount>
class Run {
 public:
  Run() = default;
  explicit Run(const T* from) {
    each([&](int k) { std::memcpy(&packs_[k], from + k * kPerPack, sizeof(Pack)); });
  }
  void store(T* to) const {
    each([&](int k) { std::memcpy(to + k * kPerPack, &packs_[k], sizeof(Pack)); });
  }

  void scale(T factor) {
    each([&](int k) { packs_[k] *= factor; });
  }
  void add(T factor, const Run& other) {
    each([&](int k) { packs_[k] += factor * other.packs_[k]; });
  }
  void add(T factor, const T* from) { add(factor, Run(from)); }
  // Entry by entry.
  void add_product(const Run& a, const Run& b) {
    each([&](int k) { packs_[k] += a.packs_[k] * b.packs_[k]; });
  }
  // Adds `factor` times each word, shifted left and then read as a signed integer. T must be float.
  void add_words(T factor, const std::uint32_t* words, int shift) {
    each([&](int k) {
#if defined(__GNUC__)
      typedef std::uint32_t Words __attribute__((vector_size(W::value)));
      typedef std::int32_t Signed __attribute__((vector_size(W::value)));
      Words some;
      std::memcpy(&some, words + k * kPerPack, sizeof some);
      some <<= shift;
      Signed values;
      std::memcpy(&values, &some, sizeof some);
      packs_[k] += factor * __builtin_convertvector(values, Pack);
#else
      packs_[k] += factor * T(std::int32_t(words[k] << shift));
#endif
    });
  }

  T sum() const {
    Pack total{};
    each([&](int k) { total += packs_[k]; });
    T values[kPerPack];
    std::memcpy(values, &total, sizeof total);
    WINDKF_UNROLL
    for (int half = kPerPack / 2; half > 0; half /= 2) {
      WINDKF_UNROLL
      for (int k = 0; k < half; ++k) values[k] += values[k + half];
    }
    return values[0];
  }

 private:
#if defined(__GNUC__)
  typedef T Pack __attribute__((vector_size(W::value)));
#else
  using Pack = T;
#endif
  static constexpr int kPerPack = sizeof(Pack) / sizeof(T), kPacks = kCount / kPerPack;
  static_assert(kPacks * kPerPack == kCount);

  template <typename Work>
  static void each(Work work) {
    WINDKF_UNROLL
    for (int k = 0; k < kPacks; ++k) work(k);
  }

  Pack packs_[kPacks] = {};
};

}  // namespace windkf::core
