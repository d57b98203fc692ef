#include "runtime/crc32.hpp"

#include <array>
#include <cstring>

#include "linalg/simd.hpp"

#ifdef WINDKF_WIDE_VECTORS
#include <wmmintrin.h>
#endif

namespace windkf::core {
namespace {

// tables[k][b] is the remainder of byte b followed by k zero bytes.
using CrcTables = std::array<std::array<std::uint32_t, 256>, 8>;

CrcTables make_crc_tables() {
  CrcTables tables{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t remainder = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) remainder = remainder >> 1 ^ (remainder & 1 ? 0xedb88320 : 0);
      table[byte] = remainder;
    }
  }
  return tables;
}

std::uint32_t crc_by_tables(std::uint32_t remainder, const std::uint8_t* bytes, std::size_t size) {
  static const CrcTables tables = make_crc_tables();
  for (; size >= 8; size -= 8, bytes += 8) {
    std::uint64_t word;
    std::memcpy(&word, bytes, 8);
    word ^= remainder;
    remainder = 0;
    for (int k = 0; k < 8; ++k) remainder ^= tables[7 - k][word >> 8 * k & 0xff];
  }
  for (; size > 0; --size) remainder = tables[0][(remainder ^ *bytes++) & 0xff] ^ remainder >> 8;
  return remainder;
}

#ifdef WINDKF_WIDE_VECTORS
// Carry-less products move each block of 64 bytes onto the next with the same remainder, until one is left.
__attribute__((target("pclmul"))) std::uint32_t crc_by_folding(std::uint32_t remainder, const std::uint8_t* bytes,
                                                               std::size_t blocks) {
  const __m128i powers = _mm_set_epi64x(0x1c6e41596, 0x154442bd4);  // of x, 480 and 544, modulo the polynomial
  __m128i held[4], next[4];
  std::memcpy(held, bytes, 64);
  held[0] ^= _mm_cvtsi32_si128(int(remainder));
  for (std::size_t block = 1; block < blocks; ++block) {
    std::memcpy(next, bytes + 64 * block, 64);
    WINDKF_UNROLL
    for (int k = 0; k < 4; ++k) {
      held[k] = _mm_clmulepi64_si128(held[k], powers, 0x00) ^ _mm_clmulepi64_si128(held[k], powers, 0x11) ^ next[k];
    }
  }
  return crc_by_tables(0, reinterpret_cast<const std::uint8_t*>(held), 64);
}
#endif

}  // namespace

void Crc32::add(const void* data, std::size_t size) {
  const auto* bytes = static_cast<const std::uint8_t*>(data);
#ifdef WINDKF_WIDE_VECTORS
  if (size >= 64 && vector_bytes() > 16 && __builtin_cpu_supports("pclmul")) {
    remainder_ = crc_by_folding(remainder_, bytes, size / 64);
    bytes += size / 64 * 64;
    size %= 64;
  }
#endif
  remainder_ = crc_by_tables(remainder_, bytes, size);
}

}  // namespace windkf::core
