#pragma once

#include <memory>
#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <rpg/model/plant_model.hpp>
#include <rpg/observer/health.hpp>
#include <rpg/observer/tracker.hpp>
#include <vector>

namespace rpg::detail {

/// The part of an observer that runs. It turns each reading into an estimate, and allocates
/// nothing. Its copies share the model.
class Estimator {
 public:
  explicit Estimator(PlantModel model);

  const PlantModel& model() const { return *model_; }

  /// The next reading begins an episode.
  void reset() { time_ = 0; }

  /// `action` has the features of the action since the last reading. It is not read at first.
  const Eigen::VectorXd& observe(const Eigen::Ref<const Eigen::VectorXd>& reading,
                                 const VectorView& action);

  const Health& health() const { return health_; }

  /// It saves the model, and nothing of an episode.
  void serialize(Archive& archive);

 private:
  void track(const VectorView& action);
  void report(Index channel, SensorState state, double mean, double variance);
  void judge_blindness();

  std::shared_ptr<const PlantModel> model_;
  std::vector<Tracker> trackers_;
  Index time_ = 0;
  Index poor_steps_ = 0;  // The latest steps in a row in which most sensors had no usable reading.
  Eigen::VectorXd reading_;
  Eigen::VectorXd last_reading_;
  Eigen::VectorXd estimate_;
  Vector inputs_;
  Health health_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/observer/estimator.ipp>
#endif
