#pragma once

#include <fstream>
#include <rpg/io/checkpoint.hpp>
#include <rpg/io/file.hpp>
#include <sstream>
#include <system_error>
#include <utility>

namespace rpg::io {

RPG_IO_INLINE Checkpoint Checkpoint::load(const std::filesystem::path& path) {
  Checkpoint checkpoint;
  checkpoint.name_ = path.string();
  checkpoint.explaining([&] {
    std::error_code error;
    if (!std::filesystem::is_regular_file(path, error))
      detail::refuse(error ? error.message() : "it is not a file");
    std::ifstream file{path, std::ios::binary | std::ios::ate};
    if (!file) detail::refuse(std::generic_category().message(errno));
    const std::streamoff size = file.tellg();
    checkpoint.contents_ = detail::decode(file.seekg(0), size);
  });
  return checkpoint;
}

RPG_IO_INLINE Checkpoint Checkpoint::decoded(std::string bytes) {
  const std::size_t size = bytes.size();
  std::istringstream stream{std::move(bytes)};
  Checkpoint checkpoint;
  checkpoint.explaining([&] { checkpoint.contents_ = detail::decode(stream, size); });
  return checkpoint;
}

RPG_IO_INLINE void Checkpoint::save(const std::filesystem::path& path) const {
  const detail::Encoded file = encoded();
  detail::replace_file(path, file.head, file.data);
}

}  // namespace rpg::io
