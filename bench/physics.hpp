#pragma once

#include <memory>
#include <numeric>
#include <rpg/rpg.hpp>
#include <stdexcept>
#include <vector>

#include "measure.hpp"
#include "mujoco/robot.hpp"

namespace bench {

/// The milliseconds in mj_step alone when a batch is simulated again, shared evenly by the threads.
/// Throws unless each episode ends where it did.
inline double bare_physics(const robots::Robot& robot, const rpg::Batch& batch,
                           const rpg::CollectorOptions& options, rpg::Index first_episode) {
  const mjModel& model = robot.simulator().model();
  const rpg::Box space = robot.action_space();
  rpg::detail::ThreadPool pool{options.threads};
  std::vector<robots::Robot> copies(pool.size(), robot);
  std::vector<double> times(batch.size());
  pool.run(batch.size(), [&](rpg::Index e, rpg::Index worker) {
    rpg::Rng rng =
        rpg::detail::stream(options.seed, rpg::detail::Stream::environment, first_episode + e);
    copies[worker].reset(rng);
    auto& data = const_cast<mjData&>(copies[worker].simulator().data());
    const Eigen::MatrixXd controls = batch[e].actions.cast<double>();
    times[e] = milliseconds([&] {
      for (rpg::Index t = 0; t < controls.cols(); ++t) {
        Eigen::VectorXd::Map(data.ctrl, model.nu) =
            controls.col(t).cwiseMax(space.low()).cwiseMin(space.high());
        for (int i = 0; i < robot.task().frame_skip; ++i) mj_step(&model, &data);
      }
    });
    const auto reached = static_cast<float>(data.qpos[robot.task().unobserved_positions]);
    if (reached != batch[e].observations(0, controls.cols()))
      throw std::runtime_error("the replay left the episode's trajectory");
  });
  return std::accumulate(times.begin(), times.end(), 0.0) / static_cast<double>(pool.size());
}

}  // namespace bench
