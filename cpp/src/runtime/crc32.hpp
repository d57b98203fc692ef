// The CRC-32 of zlib and PNG.
#pragma once

#include <cstddef>
#include <cstdint>

namespace windkf::core {

class Crc32 {
 public:
  void add(const void* data, std::size_t size);
  std::uint32_t value() const { return ~remainder_; }

 private:
  std::uint32_t remainder_ = 0xffffffff;
};

}  // namespace windkf::core
