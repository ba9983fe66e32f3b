#pragma once

#include <concepts>
#include <cstdint>
#include <map>
#include <memory>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <set>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

namespace rpg {
namespace detail {

/// Floats that several owners may hold, none of whom changes them while another does.
using SharedFloats = std::shared_ptr<std::vector<float>>;

/// An array of any rank. Its last index runs fastest, as in NumPy.
struct Tensor {
  std::vector<Index> shape;
  std::variant<std::vector<float>, std::vector<double>, std::vector<std::int64_t>> values;
  SharedFloats
      shared{};  ///< If set, it stands for `values`, which are then an empty list of floats.
};

using Tensors = std::map<std::string, Tensor>;

std::string describe(const std::vector<Index>& shape);

template <class T>
concept StoredScalar =
    std::same_as<T, float> || std::same_as<T, double> || std::same_as<T, std::int64_t>;

}  // namespace detail

/// Carries a component's state to a checkpoint, or back. One function serves both ways:
///
///     void serialize(rpg::Archive& archive) { archive("mean", mean_); }
///
/// Options are not state: a component is built as it was before, and then restored.
class Archive {
 public:
  /// An archive that saves into `tensors`.
  explicit Archive(detail::Tensors& target) : target_{&target} {}
  /// An archive that restores from `tensors`. It notes the names that it reads.
  Archive(const detail::Tensors& source, std::set<std::string>& read)
      : source_{&source}, read_{&read} {}

  bool restoring() const { return source_ != nullptr; }

  /// Whether there is anything under `name` to restore; always true when saving. It lets a
  /// component read a checkpoint from before it had that state.
  bool has(std::string_view name) const;

  /// An archive whose names all start with `name` and a dot.
  Archive section(std::string_view name) const;

  /// A float, a double or a std::int64_t.
  template <detail::StoredScalar Scalar>
  void operator()(std::string_view name, Scalar& number) {
    if (restoring()) {
      number = find<Scalar>(name, {}).front();
    } else {
      add(name, {{}, std::vector{number}});
    }
  }

  /// An Eigen vector or matrix of those. It must already have the size that it was saved with.
  template <class Dense>
  requires detail::StoredScalar<typename Dense::Scalar>
  void operator()(std::string_view name, Dense& dense) {
    using Scalar = typename Dense::Scalar;
    std::vector<Index> shape{dense.rows(), dense.cols()};
    if (Dense::ColsAtCompileTime == 1) shape.pop_back();
    std::vector<Scalar> values = restoring() ? find<Scalar>(name, shape) : std::vector<Scalar>{};
    for (Index row = 0; row < dense.rows(); ++row) {
      for (Index column = 0; column < dense.cols(); ++column) {
        if (restoring()) {
          dense(row, column) = values[row * dense.cols() + column];
        } else {
          values.push_back(dense(row, column));
        }
      }
    }
    if (!restoring()) add(name, {std::move(shape), std::move(values)});
  }

  /// A component with a `serialize` of its own.
  template <class Part>
  requires requires(Part part, Archive archive) { part.serialize(archive); }
  void operator()(std::string_view name, Part& part) const {
    Archive inner = section(name);
    part.serialize(inner);
  }

  /// A whole number that is refused unless it lies in [0, most]. Use it for a container's size.
  void count(std::string_view name, Index& number, Index most = Index{1} << 53);

  /// Says that what an earlier version saved under `name` is no longer needed, and is not an error.
  void pass_over(std::string_view name);

  /// For the replay buffer, and not part of the interface: floats that are not copied either way.
  void share(std::string_view name, detail::SharedFloats& floats, const std::vector<Index>& shape);

 private:
  std::string path(std::string_view name) const { return prefix_ + std::string{name}; }

  void add(std::string_view name, detail::Tensor tensor);

  template <class Scalar>
  const std::vector<Scalar>& find(std::string_view name, const std::vector<Index>& shape) {
    const auto found = source_->find(path(name));
    if (found == source_->end()) detail::refuse("it has no ", path(name));
    const detail::Tensor& tensor = found->second;
    if (tensor.shape != shape) {
      detail::refuse(path(name), " has shape ", detail::describe(tensor.shape),
                     ", but must have shape ", detail::describe(shape));
    }
    const auto* values = std::get_if<std::vector<Scalar>>(&tensor.values);
    if (values == nullptr) detail::refuse(path(name), " has the wrong type of number");
    read_->insert(found->first);
    if constexpr (std::same_as<Scalar, float>) {
      if (tensor.shared) return *tensor.shared;
    }
    return *values;
  }

  detail::Tensors* target_ = nullptr;
  const detail::Tensors* source_ = nullptr;
  std::set<std::string>* read_ = nullptr;
  std::string prefix_;
};

/// Whatever can be saved in a checkpoint.
template <class T>
concept Serializable = requires(T part, Archive& archive) {
  part.serialize(archive);
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/core/archive.ipp>
#endif
