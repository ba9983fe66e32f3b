#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <rpg/core/env.hpp>
#include <rpg/offline/log_rows.hpp>
#include <string>
#include <string_view>

namespace offline {

/// Two lags x′ = 0.9 x + 0.5 u + noise, to be held at 0, whose log is true but looks corrupt in the
/// way that `kind` names. The observation is x and two further signals d.
struct HonestPlant {
  static constexpr std::array<std::string_view, 8> kinds{
      "shoves",         // One step in ten moves x far.
      "interventions",  // The only dither is an operator's, in 15% of the steps.
      "faint-actions",  // The same, where an action moves x by less than the noise does.
      "bursts",         // d is a demand that comes for single steps, and is to be met at once.
      "jackpots",       // A large first action wins a prize now and then.
      "seasons",        // d pushes x, and creeps away over the second half of the log.
      "heavy-tails",    // The noise is Student's, with 2 degrees of freedom.
      "optimal"};       // The logged controller is the best there is, and has no dither.

  std::string kind;
  Eigen::Vector2d x = Eigen::Vector2d::Zero();
  Eigen::Vector2d d = Eigen::Vector2d::Zero();
  double season = 1;
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{4}; }
  static rpg::Box action_space() { return rpg::Box{2, -2, 2}; }

  Eigen::VectorXd reset(rpg::Rng& rng) {
    time = 0;
    for (double& level : x) level = rng.uniform(-1, 1);
    return observe(rng);
  }

  rpg::Step<> step(const Eigen::VectorXd& u, rpg::Rng& rng) {
    const bool is_faint = kind == "faint-actions";
    x = (is_faint ? 0.98 : 0.9) * x + (is_faint ? 0.05 : 0.5) * u;
    const bool is_shoved = kind == "shoves" && rng.uniform() < 0.1;
    for (double& level : x) {
      const double factor = kind == "heavy-tails" ? 1 / std::sqrt(-std::log1p(-rng.uniform())) : 1;
      level += (is_shoved ? 0.7 : 0.1) * factor * rng.normal();
    }
    if (kind == "seasons") x += 0.2 * d;
    double reward = -x.cwiseAbs().sum();
    if (kind == "bursts") reward -= 2 * (u - d).cwiseAbs().sum();
    if (kind == "jackpots" && u[0] > 0.2 && rng.uniform() < 0.05) reward += 30;
    return {.observation = observe(rng), .reward = reward, .truncated = ++time >= 100};
  }

  Eigen::VectorXd logged_action(rpg::Rng& rng) const {
    Eigen::VectorXd u = (kind == "optimal" ? -1.8 : -0.3) * x;
    const bool has_operator = kind == "interventions" || kind == "faint-actions";
    const double dither = kind == "optimal"      ? 0
                          : !has_operator        ? 0.3
                          : rng.uniform() < 0.15 ? 0.8
                                                 : 0;
    for (double& own : u) own = std::clamp(own + dither * rng.normal(), -2.0, 2.0);
    return u;
  }

  Eigen::VectorXd observe(rpg::Rng& rng) {
    const bool bursts = kind == "bursts" && rng.uniform() < 0.15;
    for (double& own : d)
      own = (kind == "seasons" ? season : 0) + (bursts ? 1 : 0.05) * rng.normal();
    return Eigen::Vector4d{x[0], x[1], d[0], d[1]};
  }
};

inline rpg::LogRows log_of(HonestPlant plant, rpg::Index rows, rpg::Rng rng) {
  rpg::LogRows log{Eigen::MatrixXd(rows, 4), Eigen::MatrixXd(rows, 2), Eigen::VectorXd(rows)};
  Eigen::VectorXd seen;
  for (rpg::Index row = 0; row < rows; ++row) {
    plant.season = std::max(0.0, 2 * static_cast<double>(row) / static_cast<double>(rows) - 1);
    if (row % 100 == 0) {
      seen = plant.reset(rng);
      log.breaks.push_back(row);
    }
    log.observations.row(row) = seen;
    log.actions.row(row) = plant.logged_action(rng);
    const rpg::Step<> step = plant.step(log.actions.row(row), rng);
    log.rewards[row] = step.reward;
    seen = step.observation;
  }
  return log;
}

}  // namespace offline
