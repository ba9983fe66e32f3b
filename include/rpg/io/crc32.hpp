#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace rpg::io::detail {

/// The CRC-32 of zlib and PNG over some pieces in a row, as eight hexadecimal digits.
inline std::string crc32_of_all(std::span<const std::string_view> pieces) {
  static constexpr auto table = [] {
    std::array<std::uint32_t, 256> remainders{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      std::uint32_t rest = byte;
      for (int bit = 0; bit < 8; ++bit) rest = (rest >> 1U) ^ ((rest & 1U) * 0xedb88320U);
      remainders[byte] = rest;
    }
    return remainders;
  }();

  std::uint32_t sum = ~0U;
  for (const std::string_view piece : pieces) {
    for (const char byte : piece)
      sum = table[(sum ^ static_cast<unsigned char>(byte)) & 255U] ^ (sum >> 8U);
  }
  sum = ~sum;

  std::string digits;
  for (int shift = 28; shift >= 0; shift -= 4) digits += "0123456789abcdef"[(sum >> shift) & 15U];
  return digits;
}

inline std::string crc32(std::string_view bytes) { return crc32_of_all({&bytes, 1}); }

}  // namespace rpg::io::detail
