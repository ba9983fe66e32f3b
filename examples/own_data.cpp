// Learns from episodes that your own loop gathers, as from a real machine. This one is a tank whose
// level must be held at 1 m. Now and then its gauge fails for a whole run, and reads in
// millimetres.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <rpg/rpg.hpp>
#include <vector>

namespace {

rpg::Episode run_tank(rpg::GaussianPolicy& policy, bool gauge_fails, rpg::Rng& rng) {
  constexpr rpg::Index steps = 30;
  rpg::Episode episode{.observations = rpg::Matrix(1, steps + 1),
                       .actions = rpg::Matrix(1, steps),
                       .rewards = Eigen::VectorXd(steps),
                       .terminated = false};  // time ran out, but the tank could have gone on
  double level = rng.uniform(0, 2);
  const auto gauge = [&] { return static_cast<float>(gauge_fails ? 1000 * level : level); };

  episode.observations(0, 0) = gauge();
  for (rpg::Index t = 0; t < steps; ++t) {
    // Store the action as it was drawn. Only the pump gets it clipped.
    episode.actions.col(t) = policy.sample(episode.observations.col(t), rng);
    level += 0.1 * std::clamp(episode.actions(0, t), -1.0F, 1.0F);
    episode.observations(0, t + 1) = gauge();
    episode.rewards[t] = -std::abs(gauge() - 1);
  }
  return episode;
}

}  // namespace

int main() {
  rpg::Trpo agent{
      rpg::GaussianPolicy{rpg::Box{1}, rpg::Box{1, -1, 1}}, rpg::EpisodeGuard{}, {.discount = 0.9}};
  rpg::Rng rng{1};

  for (int day = 1; day <= 20; ++day) {
    auto policy = agent.policy();  // a batch must come from the latest policy
    std::vector<rpg::Episode> episodes;
    for (int run = 0; run < 40; ++run) {
      const bool gauge_fails = rng.uniform() < 0.02;
      if (gauge_fails) std::printf("day %d, run %d: the gauge fails\n", day, run);
      episodes.push_back(run_tank(policy, gauge_fails, rng));
    }

    const rpg::Report report = agent.update(rpg::Batch{episodes});
    for (const rpg::Cut& cut : report.cuts) {
      if (cut.kept > 0.1) continue;  // a rare honest episode may be scaled a little
      std::printf("day %d, run %td: cut, since %s\n", day, cut.episode, cut.reasons[0].c_str());
    }
  }

  auto policy = agent.policy();
  for (const double level : {0.5, 1.5}) {
    std::printf("at %.1f m, pump %.2f\n", level, policy.act(Eigen::Vector<double, 1>{level})[0]);
  }
}
