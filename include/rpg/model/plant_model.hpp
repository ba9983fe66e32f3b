#pragma once

#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <rpg/model/group.hpp>
#include <rpg/model/habits.hpp>
#include <rpg/model/units.hpp>
#include <rpg/policy/mlp.hpp>

namespace rpg::detail {

/// What a plant does, in standard units: x′ = x + change ⊙ (m + s ⊙ z). A network gives m and log s
/// from the latest frames, each of which is an observation and the action that was taken there.
/// Mostly z is normal, with one covariance for each group. Now and then a channel jumps instead.
struct PlantModel {
  static constexpr int width = 128;  ///< The units in each of the two hidden layers.
  static constexpr double input_clip = 8;
  static constexpr double least_deviation = 0.003;  ///< The bound on s from below.
  /// The jumps are counted by size, in octaves from 2⁻⁶ spreads up.
  static constexpr Index octaves = 18;

  /// A model that has learnt nothing. It reads `history` frames before the latest.
  PlantModel(Index channels, Index action_features, Index history);

  Index channels() const { return units.channels(); }
  Index frame_size() const { return units.centre.size(); }

  /// Writes the network's inputs for a frame in the user's units.
  template <class Frame>
  void to_inputs(const Frame& frame, float* inputs) const {
    for (Index j = 0; j < frame_size(); ++j) inputs[j] = to_input(units.standard(j, frame[j]));
  }
  static float to_input(double standard);

  /// s, for the network's output of log s. It is bounded softly from below.
  static double deviation(float output);

  static Index octave_of(double jump);
  /// The probability density of a real jump of this size, and of a spike, as seen so far.
  double jump_density(Index channel, double size) const { return density(jumps, channel, size); }
  double spike_density(Index channel, double size) const { return density(spikes, channel, size); }
  static double density(const Eigen::MatrixXd& shares, Index channel, double size);

  void serialize(Archive& archive);

  Index history;
  Index steps = 0;  ///< How many it has learnt from.
  Units units;
  Habits habits;
  Mlp network;
  Vector parameters;
  /// The covariances of z. Each group has its own rows, and the first columns.
  Eigen::MatrixXd covariances;
  Eigen::MatrixXd jumps;   ///< The share of the steps with a jump, by octave and channel.
  Eigen::MatrixXd spikes;  ///< The same for the far readings that did not last.
  Eigen::VectorXd start;   ///< The mean of x at the start of an episode.
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/plant_model.ipp>
#endif
