#pragma once

#include <array>
#include <cmath>
#include <rpg/math/product.hpp>
#include <rpg/model/predictor.hpp>
#include <rpg/policy/activation.hpp>

namespace rpg::detail {

/// result += matrix × column
inline void add_column_product(const MatrixView& matrix, const float* column, float* result) {
  add_product(matrix, {column, matrix.cols(), 1, 1, 0}, {result, matrix.rows(), 1});
}

RPG_INLINE Predictor::Predictor(const PlantModel& model, const Vector& inputs)
    : model_{model}, inputs_{inputs}, sums_{model.network.layer(0).bias(model.parameters)} {
  add_column_product(model.network.layer(0).weights(model.parameters), inputs.data(), sums_.data());
}

RPG_INLINE void Predictor::predict(Group group, const GroupVector& state, GroupVector& mean,
                                   GroupVector& deviation) {
  const Mlp& network = model_.network;
  const Vector& parameters = model_.parameters;
  state_ = state;
  first_ = sums_;
  for (Index j = 0; j < group.size; ++j) {
    const float shift = PlantModel::to_input(state[j]) - inputs_[group.first + j];
    if (shift != 0)
      first_ += shift * network.layer(0).weights(parameters).col(group.first + j).array();
  }
  first_ = Elu::value(first_);
  second_ = network.layer(1).bias(parameters);
  add_column_product(network.layer(1).weights(parameters), first_.data(), second_.data());
  second_ = Elu::value(second_);

  const auto outputs_from = [&](Index row) {
    std::array<float, Group::most> outputs{};
    Vector::Map(outputs.data(), group.size) =
        network.layer(2).bias(parameters).segment(row, group.size);
    add_column_product(network.layer(2).weights(parameters).middleRows(row, group.size),
                       second_.data(), outputs.data());
    return outputs;
  };
  const auto changes = outputs_from(group.first);
  const auto log_deviations = outputs_from(model_.channels() + group.first);
  mean.resize(group.size);
  deviation.resize(group.size);
  for (Index j = 0; j < group.size; ++j) {
    const double unit = model_.units.change[group.first + j];
    mean[j] = state[j] + unit * changes[j];
    deviation[j] = unit * PlantModel::deviation(log_deviations[j]);
  }
}

RPG_INLINE GroupVector Predictor::pull_back(Group group, const GroupVector& v) const {
  const auto weights = [&](Index layer) {
    return model_.network.layer(layer).weights(model_.parameters);
  };
  using Floats = Eigen::Matrix<float, Eigen::Dynamic, 1, Eigen::ColMajor, Group::most, 1>;
  const Floats outer =
      v.cwiseProduct(model_.units.change.segment(group.first, group.size)).cast<float>();
  Hidden second;
  for (Index i = 0; i < PlantModel::width; ++i)
    second[i] = weights(2).col(i).segment(group.first, group.size).dot(outer);
  second *= Elu::slope(second_);
  Hidden first;
  for (Index i = 0; i < PlantModel::width; ++i)
    first[i] = (Hidden::Map(weights(1).col(i).data()) * second).sum();
  first *= Elu::slope(first_);

  GroupVector result = v;
  for (Index j = 0; j < group.size; ++j) {
    if (std::abs(state_[j]) <= PlantModel::input_clip)
      result[j] += (Hidden::Map(weights(0).col(group.first + j).data()) * first).sum();
  }
  return result;
}

RPG_INLINE GroupMatrix Predictor::jacobian(Group group, const Channels& columns) const {
  constexpr Index width = PlantModel::width;
  static_assert(width % tiles::tall == 0);
  const Mlp& network = model_.network;
  const Vector& parameters = model_.parameters;
  const Hidden first_slopes = Elu::slope(first_);
  const Hidden second_slopes = Elu::slope(second_);

  GroupMatrix jacobian(group.size, columns.size());
  // The middle layer takes most of the time, so it is read once for a whole tile of columns.
  for (Index done = 0; done < columns.size(); done += tiles::wide) {
    const Index count = std::min<Index>(tiles::wide, columns.size() - done);
    Eigen::Array<float, width, tiles::wide> first = decltype(first)::Zero();
    Eigen::Array<float, width, tiles::wide> second;
    for (Index c = 0; c < count; ++c) {
      const Index j = columns[done + c];
      if (std::abs(state_[j]) > PlantModel::input_clip) continue;
      first.col(c) =
          first_slopes * network.layer(0).weights(parameters).col(group.first + j).array();
    }
    for (Index row = 0; row < width; row += tiles::tall) {
      Eigen::Array<float, tiles::tall, tiles::wide> tile;
      tiles::multiply_tile<tiles::packets, tiles::wide>(
          network.layer(1).weights(parameters).data() + row, width,
          {first.data(), width, tiles::wide, 1, width}, tile.data());
      second.middleRows<tiles::tall>(row) =
          tile.colwise() * second_slopes.segment<tiles::tall>(row);
    }
    for (Index c = 0; c < count; ++c) {
      std::array<float, Group::most> slopes{};
      add_column_product(network.layer(2).weights(parameters).middleRows(group.first, group.size),
                         &second(0, c), slopes.data());
      for (Index i = 0; i < group.size; ++i)
        jacobian(i, done + c) = model_.units.change[group.first + i] * slopes[i];
      jacobian(columns[done + c], done + c) += 1;
    }
  }
  return jacobian;
}

}  // namespace rpg::detail
