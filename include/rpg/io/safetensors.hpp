#pragma once

#include <cstdint>
#include <istream>
#include <map>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <string>
#include <string_view>
#include <vector>

// A checkpoint's bytes: the size of the header, the header in JSON, and the tensors' numbers.
// docs/checkpoints.md describes the format.

namespace rpg::io::detail {

using rpg::detail::refuse;
using rpg::detail::Tensor;

struct Contents {
  rpg::detail::Tensors tensors;
  std::map<std::string, std::string> notes;
};

/// A file's bytes. The data are not copied, so the tensors must outlive it.
struct Encoded {
  std::string head;  ///< The size of the header, and the header.
  std::vector<std::string_view> data;

  std::string checksum() const;
};

Encoded encode(const Contents& contents);

/// Reads a stream of `size` bytes. Nothing is allocated until the stream is known to hold it.
Contents decode(std::istream& stream, std::uint64_t size);

}  // namespace rpg::io::detail

#ifndef RPG_COMPILED_IO
#include <rpg/io/safetensors.ipp>
#endif
