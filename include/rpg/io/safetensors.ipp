#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <nlohmann/json.hpp>
#include <rpg/io/crc32.hpp>
#include <rpg/io/safetensors.hpp>
#include <utility>
#include <variant>

namespace rpg::io::detail {

using Json = nlohmann::json;

static_assert(std::endian::native == std::endian::little, "rpg: checkpoints are little-endian");

inline constexpr std::uint64_t max_header = 1U << 22U;
inline constexpr std::uint64_t size_bytes = sizeof(std::uint64_t);

/// Every header starts so. The checksum's eight digits follow, and cover all that follows them.
inline constexpr std::string_view opening = R"({"__metadata__":{"crc32":")";
inline constexpr std::uint64_t checksum_at = size_bytes + opening.size();
inline constexpr std::uint64_t checked_from = checksum_at + 8;

/// In the order of Tensor's alternatives.
inline constexpr std::array<std::string_view, 3> dtypes{"F32", "F64", "I64"};

/// Format 2 adds the tensors that change how a network acts, which a reader of format 1 might pass
/// over, and format 3 those of a controller, a mask or several choices. A file has the earliest
/// format that fits it, so that more readers can use it.
inline const char* format_of(const rpg::detail::Tensors& tensors) {
  for (const char* name :
       {"policy.history", "observer.history", "policy.choices", "policy.masked"}) {
    if (tensors.contains(name)) return "3";
  }
  for (const auto& [name, tensor] : tensors) {
    for (const char* end :
         {".activation", ".normaliser.exact", ".normaliser.error_codes", ".squashed"}) {
      if (name.ends_with(end)) return "2";
    }
  }
  return "1";
}

inline std::string_view bytes_of(const Tensor& tensor) {
  const auto view = [](const auto& values) {
    return std::string_view{reinterpret_cast<const char*>(values.data()),
                            values.size() * sizeof values[0]};
  };
  return tensor.shared ? view(*tensor.shared) : std::visit(view, tensor.values);
}

RPG_IO_INLINE std::string Encoded::checksum() const {
  std::vector<std::string_view> checked{std::string_view{head}.substr(checked_from)};
  checked.insert(checked.end(), data.begin(), data.end());
  return crc32_of_all(checked);
}

RPG_IO_INLINE Encoded encode(const Contents& contents) {
  Json metadata = contents.notes;
  for (const char* name : {"crc32", "rpg_format"}) {
    if (metadata.contains(name)) refuse("a note cannot be called ", name);
  }
  metadata["rpg_format"] = format_of(contents.tensors);

  Json entries = Json::object();
  Encoded file;
  std::size_t end = 0;
  for (const std::size_t dtype : {2, 1, 0}) {  // the widest first, so that all are aligned
    for (const auto& [name, tensor] : contents.tensors) {
      if (tensor.values.index() != dtype) continue;
      file.data.push_back(bytes_of(tensor));
      const std::size_t begin = std::exchange(end, end + file.data.back().size());
      entries[name] = {
          {"dtype", dtypes[dtype]}, {"shape", tensor.shape}, {"data_offsets", {begin, end}}};
    }
  }

  std::string header{opening};
  try {
    header += "00000000\"," + metadata.dump().substr(1);
    if (!entries.empty()) header += ',';
    header += entries.dump().substr(1);
  } catch (const Json::type_error&) {
    refuse("names and notes must be UTF-8");
  }
  header.append((8 - header.size() % 8) % 8, ' ');
  const std::uint64_t size = header.size();
  if (size > max_header) refuse("names and notes take ", size, " bytes, but may take ", max_header);

  file.head = std::string{reinterpret_cast<const char*>(&size), size_bytes} + header;
  file.head.replace(checksum_at, 8, file.checksum());
  return file;
}

/// A tensor as the header lists it.
struct Entry {
  std::string name;
  Tensor tensor;  ///< With no values yet.
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

inline Entry read_entry(const std::string& name, const Json& json) {
  const auto sizes = [&](const char* key) {
    const auto list = json.find(key);
    const auto fits = [](const Json& x) { return x.is_number_unsigned() && x < 1e15; };
    if (list == json.end() || !list->is_array() || !std::all_of(list->begin(), list->end(), fits))
      refuse(name, " has no valid ", key);
    return list->get<std::vector<Index>>();
  };
  Entry entry{name, {sizes("shape"), {}}};
  const std::vector<Index> offsets = sizes("data_offsets");
  if (offsets.size() != 2) refuse(name, " has no valid data_offsets");
  entry.begin = offsets[0];
  entry.end = offsets[1];

  const auto dtype = json.find("dtype");
  const auto is = [&](std::size_t i) { return dtype != json.end() && *dtype == dtypes[i]; };
  if (is(1)) entry.tensor.values = std::vector<double>{};
  if (is(2)) entry.tensor.values = std::vector<std::int64_t>{};
  if (!is(entry.tensor.values.index())) refuse(name, " is not F32, F64 or I64");

  double bytes = is(0) ? 4 : 8;  // a double cannot wrap round
  for (const Index size : entry.tensor.shape) bytes *= static_cast<double>(size);
  if (bytes != static_cast<double>(offsets[1] - offsets[0]))
    refuse("the shape of ", name, " does not fit its data_offsets");
  return entry;
}

/// The entries in the order of their data, which they must fill exactly.
inline std::vector<Entry> read_entries(const Json& header, std::uint64_t data_size) {
  std::vector<Entry> entries;
  for (const auto& item : header.items()) {
    if (item.key() != "__metadata__") entries.push_back(read_entry(item.key(), item.value()));
  }
  std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
    return std::pair{a.begin, a.end} < std::pair{b.begin, b.end};
  });
  std::uint64_t end = 0;
  for (const Entry& entry : entries) {
    if (entry.begin != end) refuse("the data of ", entry.name, " overlap others, or leave a gap");
    end = entry.end;
  }
  if (end > data_size) refuse("it is truncated, by ", end - data_size, " bytes");
  if (end < data_size) refuse("it has ", data_size - end, " bytes too many");
  return entries;
}

/// Checks the format's version, and returns the user's part of the metadata.
inline std::map<std::string, std::string> read_notes(const Json& header) {
  std::map<std::string, std::string> notes;
  if (const auto found = header.find("__metadata__"); found != header.end()) {
    for (const auto& item : found->items()) {
      if (!item.value().is_string()) refuse("its metadata are not all text");
      notes[item.key()] = item.value().get<std::string>();
    }
  }
  const auto version = notes.extract("rpg_format");
  if (!version) refuse("it is a safetensors file, but not one of rpg's");
  if (version.mapped() != "1" && version.mapped() != "2" && version.mapped() != "3") {
    refuse("it has format ", version.mapped().substr(0, 20),
           ", and this rpg reads formats 1 to 3; it needs a newer rpg");
  }
  notes.erase("crc32");
  return notes;
}

/// A file that another tool has saved may lack the key "crc32", and is then not checked. But if the
/// right checksum stands in its usual place, it is the key itself that was damaged.
inline void verify_checksum(const Encoded& file, const Json& header) {
  const bool matches =
      file.head.size() >= checked_from && file.head.substr(checksum_at, 8) == file.checksum();
  const bool intact = header.at("__metadata__").contains("crc32")
                          ? matches && file.head.compare(size_bytes, opening.size(), opening) == 0
                          : !matches;
  if (!intact) {
    refuse("it has been altered: its checksum does not match. If you saved it with another tool, ",
           "leave crc32 out of its metadata");
  }
}

RPG_IO_INLINE Contents decode(std::istream& stream, std::uint64_t size) {
  const auto read = [&](void* into, std::uint64_t count) {
    if (!stream.read(static_cast<char*>(into), static_cast<std::streamsize>(count)))
      refuse("it could not be read to its end");
  };
  if (size <= size_bytes) refuse("it is truncated: it has only ", size, " bytes");
  std::uint64_t header_size = 0;
  read(&header_size, size_bytes);
  if (stream.peek() != '{') refuse("it is not a safetensors file");
  if (header_size > max_header)
    refuse("its header claims ", header_size, " bytes, but may have ", max_header);
  const std::uint64_t data_at = size_bytes + header_size;
  if (data_at > size) refuse("it is truncated, within its header");

  Encoded file{std::string(data_at, '\0'), {}};
  read(&file.head[size_bytes], header_size);
  const std::string_view text = std::string_view{file.head}.substr(size_bytes);
  const Json header = Json::parse(text, nullptr, false);
  if (!header.is_object()) refuse("its header is damaged: it is not JSON");
  Contents contents{{}, read_notes(header)};
  std::vector<Entry> entries = read_entries(header, size - data_at);

  for (Entry& entry : entries) {
    Tensor& tensor = contents.tensors[entry.name] = std::move(entry.tensor);
    const auto fill = [&](auto& values) {
      values.resize((entry.end - entry.begin) / sizeof values[0]);
      read(values.data(), entry.end - entry.begin);
    };
    // Floats are shared, so that a replay buffer need not copy them.
    if (std::holds_alternative<std::vector<float>>(tensor.values)) {
      fill(*(tensor.shared = std::make_shared<std::vector<float>>()));
    } else {
      std::visit(fill, tensor.values);
    }
    file.data.push_back(bytes_of(tensor));
  }
  verify_checksum(file, header);
  return contents;
}

}  // namespace rpg::io::detail
