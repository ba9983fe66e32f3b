#pragma once

#include <cmath>
#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/product.hpp>
#include <rpg/policy/activation.hpp>
#include <string>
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
    void add_gradient(const MatrixView& errors, const MatrixView& input, Vector& gradient) const {
      add_product(errors, Strided::ones(errors.cols()), {bias(gradient).data(), outputs, 1});
      if (outputs >= inputs || outputs >= tiles::tall) {
        add_product(errors, Strided::of(input).transpose(), weights(gradient));
      } else {
        add_transposed_product(input, Strided::of(errors).transpose(), weights(gradient));
      }
    }
  };

  /// What some samples, the columns, leave in each layer on their way through.
  struct Pass {
    std::vector<Matrix> activations;  ///< A layer's outputs.
    std::vector<Matrix> errors;       ///< Derivatives with respect to its sums W x + b.

    MatrixView input_of(Index layer, const MatrixView& inputs) const {
      return layer == 0 ? MatrixView{inputs} : MatrixView{activations[layer - 1]};
    }
  };

  Mlp(Index inputs, std::vector<Index> widths, Index outputs,
      Activation activation = Activation::tanh)
      : activation_{activation_numbered(static_cast<std::int64_t>(activation))} {
    require_in("the number of inputs", inputs, limits::space);
    require_in("the number of hidden layers", widths.size(), limits::hidden_layers);
    widths.push_back(outputs);
    for (const Index width : widths) {
      require_in("the width of a layer", width, limits::width);
      layers_.push_back({inputs, width, size_});
      size_ += (inputs + 1) * width;
      inputs = width;
    }
    require_in("the number of a network's parameters", size_, limits::parameters);
  }

  /// The number of parameters. A flat vector may hold more after them.
  Index size() const { return size_; }
  Index depth() const { return std::ssize(layers_); }
  const Layer& layer(Index index) const { return layers_[index]; }
  /// What a flat vector holds after the network's parameters.
  VectorView rest_of(const Vector& flat) const { return flat.tail(flat.size() - size_); }

  /// Uniform within ±1/√inputs. The last layer starts at a tenth of that, and with no bias.
  Vector initial_parameters(Rng rng) const {
    Vector parameters(size_);
    for (const Layer& layer : layers_) {
      const double bound = 1 / std::sqrt(static_cast<double>(layer.inputs));
      for (float& x : parameters.segment(layer.offset, (layer.inputs + 1) * layer.outputs)) {
        x = static_cast<float>(rng.uniform(-bound, bound));
      }
    }
    layers_.back().weights(parameters) *= 0.1F;
    layers_.back().bias(parameters).setZero();
    return parameters;
  }

  /// Changes the first layer so that it gives for x what it gave for the mapped x.
  void absorb(const InputMap& map, Vector& parameters) const {
    const Layer& first = layers_.front();
    for (Index j = 0; j < first.inputs; ++j) {
      first.bias(parameters) += map.offsets[j] * first.weights(parameters).col(j);
      first.weights(parameters).col(j) *= map.factors[j];
    }
  }

  /// Returns the outputs, which live in `pass`.
  const Matrix& forward(const Vector& parameters, const MatrixView& inputs, Pass& pass) const {
    pass.activations.resize(depth());
    pass.errors.resize(depth());
    for (Index l = 0; l < depth(); ++l) {
      const MatrixView input = pass.input_of(l, inputs);
      const auto weights = layers_[l].weights(parameters);
      const float* bias = layers_[l].bias(parameters).data();
      pass.activations[l].resize(layers_[l].outputs, inputs.cols());
      const Columns<float> result{pass.activations[l]};
      if (l + 1 < depth()) {
        with_activation(activation_, [&](auto f) {
          multiply(weights, Strided::of(input), [=](const auto& piece) {
            piece.in(result) = f.value(piece.values + piece.of(bias));
          });
        });
      } else if (weights.rows() == 1) {  // One row would leave most of each register idle.
        const auto row = Vector::Map(weights.data(), weights.cols());
        for (Index i = 0; i < input.cols(); ++i) result.data[i] = row.dot(input.col(i)) + *bias;
      } else {
        multiply(weights, Strided::of(input),
                 [=](const auto& piece) { piece.in(result) = piece.values + piece.of(bias); });
      }
    }
    return pass.activations.back();
  }

  /// Given pass.errors.back(), fills in the errors of the other layers.
  void backward(const Vector& parameters, Pass& pass) const {
    for (Index l = depth() - 1; l > 0; --l) {
      pass.errors[l - 1].resizeLike(pass.activations[l - 1]);
      const Columns<float> errors{pass.errors[l - 1]};
      const Columns<const float> outputs{pass.activations[l - 1]};
      const Matrix weights = transposed(layers_[l].weights(parameters));
      with_activation(activation_, [&](auto f) {
        multiply(weights, Strided::of(pass.errors[l]), [=](const auto& piece) {
          piece.in(errors) = piece.values * f.slope(piece.in(outputs));
        });
      });
    }
  }

  /// Given pass.errors.back(), adds the gradient of all layers, summed over the columns.
  void add_gradient(const Vector& parameters, const MatrixView& inputs, Pass& pass,
                    Vector& gradient) const {
    backward(parameters, pass);
    for (Index l = 0; l < depth(); ++l)
      layers_[l].add_gradient(pass.errors[l], pass.input_of(l, inputs), gradient);
  }

  /// With the names and shapes that PyTorch gives a list of Linear layers.
  void serialize(Archive& archive, Vector& parameters) const {
    for (Index l = 0; l < depth(); ++l) {
      Archive layer = archive.section("layers." + std::to_string(l));
      auto weights = layers_[l].weights(parameters);
      auto bias = layers_[l].bias(parameters);
      layer("weight", weights);
      layer("bias", bias);
    }
    serialize_activation(archive, activation_);
  }

 private:
  Activation activation_;
  std::vector<Layer> layers_;
  Index size_ = 0;
};

}  // namespace rpg::detail
