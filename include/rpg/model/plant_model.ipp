#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/model/plant_model.hpp>

namespace rpg::detail {

inline constexpr int first_octave = -6;

RPG_INLINE PlantModel::PlantModel(Index channels, Index action_features, Index history)
    : history{history},
      units{channels, action_features},
      habits{channels},
      network{(history + 1) * frame_size(), {width, width}, 2 * channels, Activation::elu},
      parameters{Vector::Zero(network.size())},
      covariances{Eigen::MatrixXd::Zero(channels, std::min<Index>(channels, Group::most))},
      jumps{Eigen::MatrixXd::Zero(octaves, channels)},
      spikes{jumps},
      start{Eigen::VectorXd::Zero(channels)} {
  for (Index j = 0; j < channels; ++j) covariances(j, j % Group::most) = 1;
}

RPG_INLINE float PlantModel::to_input(double standard) {
  return std::isnan(standard) ? 0.0F
                              : static_cast<float>(std::clamp(standard, -input_clip, input_clip));
}

RPG_INLINE double PlantModel::deviation(float output) {
  return least_deviation + std::exp(std::min(output, 5.0F));
}

RPG_INLINE Index PlantModel::octave_of(double jump) {
  return std::clamp<Index>(std::ilogb(jump), first_octave, first_octave + octaves - 1) -
         first_octave;
}

RPG_INLINE double PlantModel::density(const Eigen::MatrixXd& shares, Index channel, double size) {
  const Index octave = octave_of(size);
  // The octave reaches from 2ᵏ to 2ᵏ⁺¹ on either side of 0.
  return std::ldexp(shares(octave, channel), -static_cast<int>(octave) - first_octave - 1);
}

RPG_INLINE void PlantModel::serialize(Archive& archive) {
  Index saved_history = history;
  archive.count("history", saved_history);
  if (saved_history != history)
    refuse("the observer was saved with a history of ", saved_history, ", but this one has ",
           history);
  archive.count("steps", steps);
  archive("units", units);
  archive("habits", habits);
  network.serialize(archive, parameters);
  archive("covariances", covariances);
  archive("jumps", jumps);
  archive("spikes", spikes);
  archive("start", start);
  if (!std::isfinite(parameters.sum() + covariances.sum() + jumps.sum() + spikes.sum() +
                     start.sum()))
    refuse("the numbers of the plant's model must all be finite");
}

}  // namespace rpg::detail
