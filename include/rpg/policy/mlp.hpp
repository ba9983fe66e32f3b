#pragma once

#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/activation.hpp>
#include <vector>

namespace rpg::detail {

/// Takes each input x of a network to factor × x + offset.
struct InputMap {
  Vector factors;
  Vector offsets;
};

/// The shape and arithmetic of a network of dense layers, of which the last is linear. It holds no
/// parameters: they, their gradients and search directions are all flat vectors of one layout.
class Mlp {
 public:
  /// Locates one layer in such a vector: its weights (outputs × inputs, by columns), then its bias.
  struct Layer {
    Index inputs;
    Index outputs;
    Index offset;

    Eigen::Map<const Matrix> weights(const Vector& flat) const {
      return {flat.data() + offset, outputs, inputs};
    }
    Eigen::Map<Matrix> weights(Vector& flat) const {
      return {flat.data() + offset, outputs, inputs};
    }
    template <class Flat>
    auto bias(Flat& flat) const {
      return flat.segment(offset + outputs * inputs, outputs);
    }

    /// Adds errors × inputᵀ to this layer's weights in `gradient`, and the errors to its bias.
    void add_gradient(const MatrixView& errors, const MatrixView& input, Vector& gradient) const;
  };

  /// What some samples, the columns, leave in each layer on their way through.
  struct Pass {
    std::vector<Matrix> activations;  ///< A layer's outputs.
    std::vector<Matrix> errors;       ///< Derivatives with respect to its sums W x + b.
    std::vector<Vector> gains;        ///< What a normalised layer multiplied each column by.

    MatrixView input_of(Index layer, const MatrixView& inputs) const {
      return layer == 0 ? MatrixView{inputs} : MatrixView{activations[layer - 1]};
    }
  };

  /// If it is `normalised`, each hidden layer's outputs are scaled to one root mean square (Zhang
  /// and Sennrich, 2019). Its outputs then stay bounded however far the inputs are from the data.
  Mlp(Index inputs, std::vector<Index> widths, Index outputs,
      Activation activation = Activation::tanh, bool normalised = false);

  /// The number of parameters. A flat vector may hold more after them.
  Index size() const { return size_; }
  Index depth() const { return std::ssize(layers_); }
  const Layer& layer(Index index) const { return layers_[index]; }
  Activation activation() const { return activation_; }
  /// What a flat vector holds after the network's parameters.
  VectorView rest_of(const Vector& flat) const;

  /// Uniform within ±1/√inputs. The last layer starts at a tenth of that, and with no bias.
  Vector initial_parameters(Rng rng) const;

  /// Changes the first layer so that it gives for x what it gave for the mapped x.
  /// A short map leaves the later inputs as they are.
  void absorb(const InputMap& map, Vector& parameters) const;

  /// Returns the outputs, which live in `pass`.
  const Matrix& forward(const Vector& parameters, const MatrixView& inputs, Pass& pass) const;

  /// Given pass.errors.back(), fills in the errors of the other layers.
  void backward(const Vector& parameters, Pass& pass) const;

  /// Given pass.errors.back(), adds the gradient of all layers, summed over the columns.
  void add_gradient(const Vector& parameters, const MatrixView& inputs, Pass& pass,
                    Vector& gradient) const;

  /// With the names and shapes that PyTorch gives a list of Linear layers.
  void serialize(Archive& archive, Vector& parameters) const;

 private:
  static constexpr float normalised_size = 0.5F;

  static void normalise(Matrix& outputs, Vector& gains);
  void backward_through_normalised(const Matrix& weights, Index layer, Pass& pass) const;

  Activation activation_;
  bool normalised_;
  std::vector<Layer> layers_;
  Index size_ = 0;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/policy/mlp.ipp>
#endif
