#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/math/location_scale.hpp>
#include <rpg/model/calibration.hpp>
#include <rpg/model/examples.hpp>
#include <vector>

namespace rpg::detail {

/// A model's errors on the latest held-out moments, which are the columns.
struct HeldOutErrors {
  /// An error of over this many deviations is a jump or a spike.
  static constexpr double tail = 4;

  HeldOutErrors(const PlantModel& model, const Experience& experience) {
    constexpr std::size_t most = 4096;
    constexpr Index every = Examples::held_out_every;
    for (Index moment = (experience.end() - 1) / every * every;
         moment >= experience.begin() && moments.size() < most; moment -= every) {
      if (Examples::is_usable(model, experience, moment)) moments.push_back(moment);
    }
    Examples examples;
    examples.assign(model, experience, moments);
    Mlp::Pass pass;
    const Matrix& outputs = model.network.forward(model.parameters, examples.inputs, pass);
    const Index channels = model.channels();
    sizes.resize(channels, std::ssize(moments));
    z.resizeLike(sizes);
    for (Index i = 0; i < z.cols(); ++i) {
      for (Index j = 0; j < channels; ++j) {
        const double error = examples.changes(j, i) - outputs(j, i);
        sizes(j, i) = error * model.units.change[j];
        z(j, i) = error / PlantModel::deviation(outputs(channels + j, i));
      }
    }
  }

  std::vector<Index> moments;
  Eigen::MatrixXd sizes;  ///< In standard units. They are NaN where the reading was.
  Eigen::MatrixXd z;
};

/// The covariance of a group's errors. The far tail is left out, and a step with large errors
/// throughout is shrunk as a whole, as in Huber's estimator, which keeps the correlations.
inline GroupMatrix covariance_of(const HeldOutErrors& errors, Group group) {
  constexpr double prior_steps = 10;  // of independent errors, which keep it positive definite
  GroupMatrix sum = prior_steps * GroupMatrix::Identity(group.size, group.size);
  GroupVector counts = GroupVector::Constant(group.size, prior_steps);
  for (Index i = 0; i < errors.z.cols(); ++i) {
    GroupVector z = errors.z.col(i).segment(group.first, group.size);
    for (Index j = 0; j < group.size; ++j) {
      const bool counts_here = std::abs(z[j]) < 2 * HeldOutErrors::tail;
      if (!counts_here) z[j] = 0;
      counts[j] += counts_here ? 1 : 0;
    }
    const double weight = std::min(1.0, 4.0 * static_cast<double>(group.size) / z.squaredNorm());
    for (Index j = 0; j < group.size; ++j) sum.col(j) += weight * z[j] * z;
  }
  const GroupVector scale = counts.cwiseSqrt().cwiseInverse();
  return scale.asDiagonal() * sum * scale.asDiagonal();
}

/// Whether a reading lies far from both of its neighbours in time, on the same side. A real jump
/// lasts, or is no larger than the channel's usual range, or is an impulse in a mostly-zero
/// channel.
inline bool is_spike(const PlantModel& model, const Experience& experience, Index moment, Index j) {
  const Units& units = model.units;
  if (model.habits.zeros[j] > 0.5) return false;
  constexpr double far = 2.6;  // A flag's two values lie 2.56 spreads apart.
  if (experience.time(moment) == 0 || moment == experience.begin()) return false;
  const double here = units.standard(j, experience.readings(moment)[j]);
  const double rise = here - units.standard(j, experience.frame(moment - 1)[j]);
  const bool is_last = moment + 1 == experience.end() || experience.time(moment + 1) == 0;
  const double fall = is_last ? rise : here - units.standard(j, experience.readings(moment + 1)[j]);
  return std::abs(rise) > far && !(fall / rise < 0.5);
}

inline void count_jumps(PlantModel& model, const Experience& experience,
                        const HeldOutErrors& errors) {
  const double share = 1 / static_cast<double>(errors.moments.size());
  model.jumps.setZero();
  model.spikes.setZero();
  for (Index i = 0; i < errors.z.cols(); ++i) {
    for (Index j = 0; j < model.channels(); ++j) {
      if (!(std::abs(errors.z(j, i)) > HeldOutErrors::tail)) continue;
      const Index moment = errors.moments[i];
      if (is_spike(model, experience, moment + 1, j)) {
        model.spikes(PlantModel::octave_of(errors.sizes(j, i)), j) += share;
      } else if (!is_spike(model, experience, moment, j)) {
        model.jumps(PlantModel::octave_of(errors.sizes(j, i)), j) += share;
      }
    }
  }
  // A small octave is narrow, and may have no count by chance. So a smaller jump is taken to be at
  // least as likely as a larger one.
  for (Index octave = PlantModel::octaves - 1; octave > 0; --octave)
    model.jumps.row(octave - 1) = model.jumps.row(octave - 1).cwiseMax(model.jumps.row(octave) / 2);
}

inline void find_start(PlantModel& model, const Experience& experience) {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(model.channels());
  double episodes = 0;
  for (Index moment = experience.begin(); moment < experience.end(); ++moment) {
    if (experience.time(moment) != 0 || experience.weight(moment) == 0) continue;
    for (Index j = 0; j < model.channels(); ++j)
      sum[j] += PlantModel::to_input(model.units.standard(j, experience.frame(moment)[j]));
    ++episodes;
  }
  model.start = sum / std::max(episodes, 1.0);
}

RPG_INLINE void calibrate(PlantModel& model, const Experience& experience) {
  model.habits = Habits::of(experience, model.channels());
  find_start(model, experience);
  const HeldOutErrors errors{model, experience};
  if (errors.moments.empty()) return;
  count_jumps(model, experience, errors);
  for (Index g = 0; g < Group::count(model.channels()); ++g) {
    const Group group = Group::at(g, model.channels());
    model.covariances.block(group.first, 0, group.size, group.size) = covariance_of(errors, group);
  }
}

}  // namespace rpg::detail
