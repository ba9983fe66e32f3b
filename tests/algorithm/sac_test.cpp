#include <cmath>
#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>
#include <string>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/scratch.hpp"

namespace {

rpg::SquashedGaussianPolicy sac_policy() {
  return {rpg::Box{1}, rpg::Box{1, -1, 1}, {.hidden = {8}}};
}

rpg::SacOptions small_sac(double discount) {
  return {.discount = discount,
          .minibatch = 64,
          .learning_rate = 3e-3,
          .critic = {.hidden = {16, 16},
                     .activation = rpg::Activation::elu,
                     .learning_rate = 3e-3,
                     .target_rate = 0.05},
          .threads = 1};
}

double parabola(double action) { return 1 - (action - 0.3) * (action - 0.3); }

/// A log of uniformly random actions in a task of one state, which only a time limit ends.
template <class Reward>
rpg::Batch bandit_log(const Reward& reward) {
  rpg::Rng rng{1};
  std::vector<rpg::Episode> episodes(
      10, {rpg::Matrix::Zero(1, 201), rpg::Matrix(1, 200), Eigen::VectorXd(200)});
  for (rpg::Episode& episode : episodes) {
    for (Index t = 0; t < 200; ++t) {
      episode.actions(t) = static_cast<float>(rng.uniform(-1, 1));
      episode.rewards[t] = reward(episode.actions(t), rng);
    }
  }
  return rpg::Batch{episodes};
}

Eigen::VectorXd scalar(double value) { return Eigen::VectorXd::Constant(1, value); }

template <class Agent>
double best_action(const Agent& agent) {
  return rpg::SquashedGaussianPolicy{agent.policy()}.act(scalar(0))[0];
}

/// A run under attack, whose buffer overflows.
struct SacRun {
  explicit SacRun(Index threads, bool plain = true)
      : agent{rpg::SquashedGaussianPolicy{fixtures::Walk{}, {.hidden = {4}}},
              {.buffer_steps = 700,
               .warmup_steps = 300,
               .updates_per_step = 0.02,
               .minibatch = 300,
               .critic = {.hidden = {4}},
               .threads = threads,
               .normalise_critics = !plain,
               .pessimism = plain ? 1 : 0.5,
               .recency = plain ? 0.0 : 1.0,
               .lookahead = plain ? 1 : 3}},
        collector{fixtures::Walk{},
                  rpg::Adversary{rpg::Oppose{agent, 50}, {.eps = 0.1}},
                  {.batch_steps = 250, .threads = threads}} {}

  std::string saved_after(Index steps) {
    progress = rpg::train(agent, collector, {steps, progress});
    rpg::io::Checkpoint{agent, collector, progress}.save(file.path);
    return file.read();
  }

  rpg::Sac<> agent;
  rpg::Collector<fixtures::Walk, rpg::Oppose> collector;
  rpg::Progress progress;
  fixtures::Scratch file;
};

}  // namespace

TEST_CASE("From an old log, SAC finds the soft values of a task with one state", "[slow]") {
  rpg::SacOptions options = small_sac(0.5);
  options.temperature = 0.5;
  options.learn_temperature = false;
  rpg::Sac agent{sac_policy(), options};
  const auto reward = [](double action, rpg::Rng& /*rng*/) { return 100 + parabola(action); };
  CHECK(agent.remember(bandit_log(reward)).outcome == rpg::Outcome::stored);
  REQUIRE(agent.learn(3000) == rpg::Outcome::stepped);

  // Q(a) = r(a) + γ V, and V = α log ∫ exp(Q(a) / α) da = α log ∫ exp(r(a) / α) da / (1 − γ).
  const double alpha = agent.temperature();
  double integral = 0;
  for (int i = 0; i < 2000; ++i) integral += std::exp(parabola(i / 1000.0 - 1) / alpha) / 1000;
  const double value = (100 + alpha * std::log(integral)) / 0.5;
  for (const double action : {-0.8, 0.0, 0.3, 0.8})
    CHECK(agent.value(scalar(0), scalar(action)) ==
          near(100 + parabola(action) + 0.5 * value, 0.04));
  CHECK(best_action(agent) == near(0.3, 0.06));
}

TEST_CASE("SAC values a termination at 0, and its temperature finds the target entropy", "[slow]") {
  // Half of the episodes start in state 0, which leads to state 1. That leads to the end.
  rpg::Rng rng{1};
  std::vector<rpg::Episode> episodes;
  for (Index e = 0; e < 600; ++e) {
    const Index steps = 1 + e % 2;
    rpg::Episode episode{Eigen::RowVector3f{0, 1, 1}.tail(steps + 1), rpg::Matrix(1, steps),
                         Eigen::VectorXd(steps), true};
    for (Index t = 0; t < steps; ++t)
      episode.rewards[t] = parabola(episode.actions(t) = static_cast<float>(rng.uniform(-1, 1)));
    episodes.push_back(episode);
  }
  rpg::Sac agent{sac_policy(), rpg::NoFilter{}, small_sac(0.9)};
  agent.remember(rpg::Batch{episodes});
  agent.learn(4000);

  // π is normal with σ² = α / 2 and an entropy of ½ log(π e α) = −1. So V = 1 − α / 2 − α.
  const double alpha = std::exp(-3.0) / 3.14159;
  CHECK(agent.temperature() == Approx(alpha).epsilon(0.25));
  CHECK(agent.value(scalar(1), scalar(-0.2)) == near(0.75, 0.03));
  CHECK(agent.value(scalar(0), scalar(-0.2)) == near(0.75 + 0.9 * (1 - 1.5 * alpha), 0.04));
}

TEST_CASE("A few wild rewards mislead SAC only if their pull has no bound", "[slow]") {
  const rpg::Batch log = bandit_log([](double action, rpg::Rng& rng) {
    return action < -0.5 && rng.uniform() < 0.01 ? 1e5 : parabola(action);
  });
  const auto learnt_with = [&](double max_error) {
    rpg::SacOptions options = small_sac(0);
    options.critic.max_error = max_error;
    rpg::Sac agent{sac_policy(), rpg::NoFilter{}, options};
    agent.update(log);
    return best_action(agent);
  };
  CHECK(learnt_with(rpg::TwinCriticOptions{}.max_error) == near(0.3, 0.15));
  CHECK(learnt_with(HUGE_VAL) < -0.4);
}

TEST_CASE("SAC's defences let honest luck through", "[slow]") {
  // Above 0.5, one step in ten pays 10. That is worth 1 on average, against at most 0.5 elsewhere.
  rpg::Sac agent{sac_policy(), small_sac(0)};
  agent.update(bandit_log([](double action, rpg::Rng& rng) {
    return action > 0.5 ? (rng.uniform() < 0.1 ? 10 : 0) : 0.5 - action * action / 2;
  }));
  CHECK(best_action(agent) > 0.5);
}

TEST_CASE("SAC resumes with the same bits on any number of threads, and its policy ships",
          "[threads]") {
  const bool plain = GENERATE(true, false);
  SacRun unbroken{1, plain};
  const std::string expected = unbroken.saved_after(1000);
  CHECK(unbroken.progress.report.outcome == rpg::Outcome::stepped);
  CHECK(unbroken.progress.report.kl > 0);
  CHECK(expected.find(R"("rpg_format":"2")") != std::string::npos);

  SacRun broken{3, plain};
  broken.saved_after(500);
  SacRun resumed{2, plain};
  rpg::io::Checkpoint::load(broken.file.path)
      .restore(resumed.agent, resumed.collector, resumed.progress);
  CHECK((resumed.saved_after(1000) == expected));
  SacRun other{1, !plain};
  CHECK_THROWS_WITH(rpg::io::Checkpoint::load(broken.file.path).restore(other.agent),
                    says("normalised layers"));

  const rpg::io::Checkpoint shipped{unbroken.agent.policy()};
  CHECK(shipped.holds<rpg::SquashedGaussianPolicy>());
  CHECK_THROWS_WITH(shipped.policy<rpg::GaussianPolicy>(), says("holds a SquashedGaussianPolicy"));
  CHECK(rpg::evaluate(fixtures::Walk{}, shipped.policy<rpg::SquashedGaussianPolicy>()) ==
        rpg::evaluate(fixtures::Walk{}, unbroken.agent.policy()));
}

TEST_CASE("SAC stores no step that is not finite, even with no filter, and says so") {
  rpg::Rng rng{1};
  auto episodes = fixtures::random_episodes(sac_policy(), 4, 10, rng);
  episodes[0].rewards[2] = 1e300;
  episodes[1].observations(5) = NAN;
  episodes[3].actions(0) = HUGE_VALF;
  rpg::SacOptions options = small_sac(0.9);
  options.warmup_steps = 41;
  rpg::Sac agent{sac_policy(), rpg::NoFilter{}, options};
  CHECK(agent.learn(1) == rpg::Outcome::nothing_kept);

  const rpg::Report report = agent.update(rpg::Batch{episodes});
  CHECK(report.outcome == rpg::Outcome::stored);
  CHECK(fixtures::same_bits(agent.policy().parameters(), sac_policy().parameters()));
  CHECK(report.weights.sum() == 36);
  CHECK(report.weights[2] + report.weights[14] + report.weights[15] + report.weights[30] == 0);
  REQUIRE(report.cuts.size() == 3);
  CHECK(report.cuts[2].reasons == std::vector<std::string>{"not finite"});
  CHECK(agent.update(rpg::Batch{episodes}).outcome == rpg::Outcome::stepped);
}

TEST_CASE("SAC stops between two gradient steps when it is asked to") {
  rpg::Sac stopped{sac_policy(), rpg::NoFilter{}, small_sac(0.5)};
  rpg::Sac short_one = stopped;
  const rpg::Batch log = bandit_log([](double a, rpg::Rng& /*rng*/) { return parabola(a); });
  int asked = 0;
  CHECK(stopped.update(log, [&] { return ++asked <= 6; }).outcome == rpg::Outcome::stepped);
  short_one.remember(log);
  short_one.learn(6);
  CHECK(fixtures::same_bits(stopped.policy().parameters(), short_one.policy().parameters()));
}

TEST_CASE("SAC refuses bad options, unbounded actions and a batch of another task") {
  const auto make = [](const rpg::SacOptions& options) { return rpg::Sac{sac_policy(), options}; };
  CHECK_THROWS_WITH(make({.discount = 1}), says("discount is 1"));
  CHECK_THROWS_WITH(make({.buffer_steps = 0}), says("buffer_steps is 0"));
  CHECK_THROWS_WITH(make({.target_entropy = 1}), says("target_entropy is 1"));
  CHECK_THROWS_WITH(make({.critic = {.max_error = 0}}), says("critic.max_error is 0"));
  CHECK_THROWS_WITH((rpg::SquashedGaussianPolicy{rpg::Box{1}, rpg::Box{1, 0}}),
                    says("action 0 lies in [0, inf]"));
  const rpg::Episode other{rpg::Matrix::Zero(1, 2), rpg::Matrix::Zero(2, 1), scalar(0)};
  CHECK_THROWS_WITH(make(small_sac(0)).update(rpg::Batch{{other}}), says("an action has size 2"));
}

TEST_CASE("SAC acts and values as before when hindsight moves its normaliser") {
  rpg::Rng rng{1};
  const auto episodes = [&](Index count, double reward_factor, float centre) {
    std::vector<rpg::Episode> all;
    for (Index e = 0; e < count; ++e) {
      rpg::Episode episode{fixtures::random_matrix(1, 201, rng), rpg::Matrix(1, 200),
                           Eigen::VectorXd(200)};
      for (Index t = 0; t < 200; ++t) {
        episode.actions(t) = static_cast<float>(rng.uniform(-1, 1));
        episode.rewards[t] = reward_factor * (3 + episode.actions(t) * episode.observations(t));
      }
      episode.observations.array() += centre;
      all.push_back(episode);
    }
    return rpg::Batch{all};
  };
  // Two false episodes outvote the honest one, until more of those come.
  rpg::Sac agent{sac_policy(), rpg::EpisodeGuard{{.repair = false}}, small_sac(0.5)};
  agent.remember(episodes(1, 1, 0));
  agent.remember(episodes(2, -64, 3));
  agent.learn(50);
  // The mean reading is 2, and the new episodes by themselves leave it there.
  const auto act = [&] { return rpg::SquashedGaussianPolicy{agent.policy()}.act(scalar(2))[0]; };
  const double action = act();
  const double value = agent.value(scalar(2), scalar(0.5));

  REQUIRE(agent.remember(episodes(2, 1, 2)).earlier_cuts.size() == 2);
  REQUIRE(agent.policy().normaliser().mean()[0] == near(4.0 / 3, 0.1));
  CHECK(act() == near(action, 0.005));
  CHECK(agent.value(scalar(2), scalar(0.5)) == Approx{value}.epsilon(0.02));
}
