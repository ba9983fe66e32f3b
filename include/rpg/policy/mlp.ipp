#pragma once

#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/math/product.hpp>
#include <rpg/policy/mlp.hpp>
#include <string>

namespace rpg::detail {

RPG_INLINE void Mlp::Layer::add_gradient(const MatrixView& errors, const MatrixView& input,
                                         Vector& gradient) const {
  add_product(errors, Strided::ones(errors.cols()), {bias(gradient).data(), outputs, 1});
  if (outputs >= inputs || outputs >= tiles::tall) {
    add_product(errors, Strided::of(input).transpose(), weights(gradient));
  } else {
    add_transposed_product(input, Strided::of(errors).transpose(), weights(gradient));
  }
}

RPG_INLINE Mlp::Mlp(Index inputs, std::vector<Index> widths, Index outputs, Activation activation,
                    bool normalised)
    : activation_{activation_numbered(static_cast<std::int64_t>(activation))},
      normalised_{normalised} {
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

RPG_INLINE VectorView Mlp::rest_of(const Vector& flat) const {
  return flat.tail(flat.size() - size_);
}

RPG_INLINE Vector Mlp::initial_parameters(Rng rng) const {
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

RPG_INLINE void Mlp::absorb(const InputMap& map, Vector& parameters) const {
  const Layer& first = layers_.front();
  for (Index j = 0; j < map.factors.size(); ++j) {
    first.bias(parameters) += map.offsets[j] * first.weights(parameters).col(j);
    first.weights(parameters).col(j) *= map.factors[j];
  }
}

RPG_INLINE const Matrix& Mlp::forward(const Vector& parameters, const MatrixView& inputs,
                                      Pass& pass) const {
  pass.activations.resize(depth());
  pass.errors.resize(depth());
  if (normalised_) pass.gains.resize(depth() - 1);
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
      if (normalised_) normalise(pass.activations[l], pass.gains[l]);
    } else if (weights.rows() == 1) {
      multiply_row(weights.data(), input, *bias, result.data);
    } else {
      multiply(weights, Strided::of(input),
               [=](const auto& piece) { piece.in(result) = piece.values + piece.of(bias); });
    }
  }
  return pass.activations.back();
}

RPG_INLINE void Mlp::backward(const Vector& parameters, Pass& pass) const {
  for (Index l = depth() - 1; l > 0; --l) {
    pass.errors[l - 1].resizeLike(pass.activations[l - 1]);
    const Columns<float> errors{pass.errors[l - 1]};
    const Columns<const float> outputs{pass.activations[l - 1]};
    const Matrix weights = transposed(layers_[l].weights(parameters));
    if (normalised_) {
      backward_through_normalised(weights, l - 1, pass);
      continue;
    }
    with_activation(activation_, [&](auto f) {
      multiply(weights, Strided::of(pass.errors[l]), [=](const auto& piece) {
        piece.in(errors) = piece.values * f.slope(piece.in(outputs));
      });
    });
  }
}

RPG_INLINE void Mlp::normalise(Matrix& outputs, Vector& gains) {
  gains.resize(outputs.cols());
  for (Index t = 0; t < outputs.cols(); ++t) {
    const float mean_square = outputs.col(t).squaredNorm() / static_cast<float>(outputs.rows());
    gains[t] = normalised_size / std::sqrt(mean_square + 1e-8F);
    outputs.col(t) *= gains[t];
  }
}

/// For y = g h, a derivative e by y is g (e − y yᵀe / yᵀy) by h: only a turn of h changes y.
RPG_INLINE void Mlp::backward_through_normalised(const Matrix& weights, Index layer,
                                                 Pass& pass) const {
  Matrix& errors = pass.errors[layer].setZero();
  add_product(weights, Strided::of(pass.errors[layer + 1]),
              {errors.data(), errors.rows(), errors.cols()});
  const float squared_norm = normalised_size * normalised_size * static_cast<float>(errors.rows());
  with_activation(activation_, [&](auto f) {
    for (Index t = 0; t < errors.cols(); ++t) {
      const auto y = pass.activations[layer].col(t).array();
      const float gain = pass.gains[layer][t];
      auto e = errors.col(t).array();
      const float along = (e * y).sum() / squared_norm;
      e = gain * (e - along * y) * f.slope(y * (1 / gain));
    }
  });
}

RPG_INLINE void Mlp::add_gradient(const Vector& parameters, const MatrixView& inputs, Pass& pass,
                                  Vector& gradient) const {
  backward(parameters, pass);
  for (Index l = 0; l < depth(); ++l)
    layers_[l].add_gradient(pass.errors[l], pass.input_of(l, inputs), gradient);
}

RPG_INLINE void Mlp::serialize(Archive& archive, Vector& parameters) const {
  for (Index l = 0; l < depth(); ++l) {
    Archive layer = archive.section("layers." + std::to_string(l));
    auto weights = layers_[l].weights(parameters);
    auto bias = layers_[l].bias(parameters);
    layer("weight", weights);
    layer("bias", bias);
  }
  serialize_activation(archive, activation_);
  // Like the activation, this is stored only where it is not the usual, and is checked.
  if (archive.restoring() && archive.has("normalised") != normalised_) {
    refuse("a network was saved with", normalised_ ? "out" : "",
           " normalised layers, but this one ", normalised_ ? "has them" : "has none");
  }
  std::int64_t mark = 1;
  if (normalised_) archive("normalised", mark);
}

}  // namespace rpg::detail
