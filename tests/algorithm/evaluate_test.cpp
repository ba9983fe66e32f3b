#include <rpg/rpg.hpp>

#include "support/catch.hpp"

namespace {

/// Pays the square of the action, and ends after four steps.
struct FourPayments {
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{1}; }
  static rpg::Box action_space() { return rpg::Box{1}; }
  Eigen::VectorXd reset(rpg::Rng& /*rng*/) { return Eigen::VectorXd::Constant(1, time = 0); }
  rpg::Step<> step(const Eigen::VectorXd& action, rpg::Rng& /*rng*/) {
    return {Eigen::VectorXd::Zero(1), action.squaredNorm(), ++time == 4};
  }
};

}  // namespace

TEST_CASE("Evaluation sums the rewards of the likeliest actions, or of drawn ones") {
  const FourPayments env;
  rpg::GaussianPolicy policy{env, {.hidden = {}}};
  policy.set_parameters(Eigen::Vector3f{0, 3, 0});  // mean 3, σ 1
  CHECK(rpg::evaluate(env, policy, {.episodes = 2}) == Eigen::Vector2d{36, 36});
  CHECK(rpg::evaluate(env, policy, {.max_episode_steps = 3}).mean() == 27);
  CHECK(rpg::evaluate(env, policy, {.episodes = 1000, .sample = true}).mean() == near(40, 1.5));

  CHECK_THROWS_WITH(rpg::evaluate(env, rpg::GaussianPolicy{rpg::Box{1}, rpg::Box{2}}),
                    says("action space has size 2"));
}
