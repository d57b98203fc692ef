// The CRC-32 of zlib and PNG, taken eight bytes at a time.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>

namespace windkf::core {

class Crc32 {
 public:
  void add(const void* data, std::size_t size) {
    static const Tables tables = make_tables();
    const auto* bytes = static_cast<const std::uint8_t*>(data);
    for (; size >= 8; size -= 8, bytes += 8) {
      std::uint64_t word;
      std::memcpy(&word, bytes, 8);
      word ^= remainder_;
      remainder_ = 0;
      for (int k = 0; k < 8; ++k) remainder_ ^= tables[7 - k][word >> 8 * k & 0xff];
    }
    for (; size > 0; --size) remainder_ = tables[0][(remainder_ ^ *bytes++) & 0xff] ^ remainder_ >> 8;
  }

  std::uint32_t value() const { return ~remainder_; }

 private:
  // tables[k][b] is the remainder of byte b followed by k zero bytes.
  using Tables = std::array<std::array<std::uint32_t, 256>, 8>;

  static Tables make_tables() {
    Tables tables{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      std::uint32_t remainder = byte;
      for (auto& table : tables) {
        for (int bit = 0; bit < 8; ++bit) remainder = remainder >> 1 ^ (remainder & 1 ? 0xedb88320 : 0);
        table[byte] = remainder;
      }
    }
    return tables;
  }

  std::uint32_t remainder_ = 0xffffffff;
};

}  // namespace windkf::core
