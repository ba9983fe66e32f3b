#pragma once

#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

// What the ranks tell each other, as bytes. They all run one binary, so numbers go as they are.

namespace rpg::mpi::detail {

using rpg::detail::EpisodeRecord;
using rpg::detail::Tensors;

template <class T>
inline constexpr bool is_matrix = std::is_same_v<T, Matrix> || std::is_same_v<T, Masks>;

class Writer {
 public:
  template <class... Parts>
  static std::string bytes_of(const Parts&... parts) {
    Writer writer;
    (writer.put(parts), ...);
    return std::move(writer.bytes_);
  }

 private:
  template <class T>
  void put(const T& part) {
    if constexpr (std::is_arithmetic_v<T>) {
      bytes_.append(reinterpret_cast<const char*>(&part), sizeof part);
    } else {
      if constexpr (is_matrix<T>) put(part.rows());
      put(std::ssize(part));
      bytes_.append(reinterpret_cast<const char*>(part.data()), part.size() * sizeof *part.data());
    }
  }

  void put(const Tensors& tensors) {
    put(std::ssize(tensors));
    for (const auto& [name, tensor] : tensors) {
      bytes_ += bytes_of(name, tensor.shape, tensor.values.index());
      std::visit([&](const auto& values) { put(values); }, tensor.values);
    }
  }

  void put(const EpisodeRecord& p) {
    const Episode& e = p.episode;
    bytes_ += bytes_of(e.observations, e.actions, e.rewards, e.terminated, e.remainders, e.readings,
                       e.masks, p.true_rewards, p.corrupted, p.attack_tried, p.failed, p.was_cut);
  }

  std::string bytes_;
};

class Reader {
 public:
  explicit Reader(std::string_view bytes) : bytes_{bytes} {}

  template <class... Parts>
  void operator()(Parts&... parts) {
    (take(parts), ...);
  }

 private:
  template <class T>
  T take() {
    T number{};
    copy_to(&number, 1);
    return number;
  }

  template <class T>
  void take(T& part) {
    if constexpr (std::is_arithmetic_v<T>) {
      part = take<T>();
    } else {
      if constexpr (is_matrix<T>) {
        const auto rows = take<Index>();
        const auto size = take<Index>();
        part.resize(rows, rows > 0 ? size / rows : 0);
      } else {
        part.resize(take<Index>());
      }
      copy_to(part.data(), part.size());
    }
  }

  void take(Tensors& tensors) {
    for (auto left = take<Index>(); left > 0; --left) {
      std::string name;
      take(name);
      rpg::detail::Tensor& tensor = tensors[name];
      take(tensor.shape);
      const auto type = take<std::size_t>();
      if (type == 1) tensor.values = std::vector<double>{};
      if (type == 2) tensor.values = std::vector<std::int64_t>{};
      std::visit([&](auto& values) { take(values); }, tensor.values);
    }
  }

  void take(EpisodeRecord& p) {
    Episode& e = p.episode;
    (*this)(e.observations, e.actions, e.rewards, e.terminated, e.remainders, e.readings, e.masks,
            p.true_rewards, p.corrupted, p.attack_tried, p.failed, p.was_cut);
  }

  template <class T>
  void copy_to(T* target, std::size_t count) {
    const std::size_t size = count * sizeof(T);
    if (size > bytes_.size()) throw std::runtime_error("rpg: the ranks run different programs");
    bytes_.remove_prefix(bytes_.copy(reinterpret_cast<char*>(target), size));
  }

  std::string_view bytes_;
};

}  // namespace rpg::mpi::detail
