#include <cmath>
#include <rpg/filter/filtered_cg.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/dense.hpp"
#include "support/fixtures.hpp"

namespace {

rpg::GaussianPolicy small_policy() { return {rpg::Box{3}, rpg::Box{2}, {.hidden = {5}}}; }

rpg::Vector kept_by(const rpg::FilteredCg& filter, const rpg::GaussianPolicy& policy,
                    const rpg::Batch& batch, const rpg::CgOptions& cg = {}) {
  const fixtures::Prepared prepared{policy, batch, 2};
  rpg::Verdict verdict{batch};
  filter.inspect(
      {batch, prepared.samples.advantages, prepared.samples.values, 0, prepared.scores, cg},
      verdict);
  return verdict.weights();
}

}  // namespace

TEST_CASE("FilteredCg keeps the very steps that the dense oracle keeps") {
  rpg::Rng rng{GENERATE(range(1U, 9U))};
  const double delta = GENERATE(-1.0, 2.0, 64.0);  // −1 leaves the data clean
  const double damping = GENERATE(0.1, 10.0);      // much damping leaves a mean to centre on
  const auto policy = fixtures::scrambled(small_policy(), rng);
  auto episodes = fixtures::random_episodes(policy, 20, 30, rng);
  episodes[7].rewards *= -delta;
  const rpg::Batch batch{episodes};

  const auto samples = fixtures::Prepared{policy, batch}.samples;
  const auto [location, scale] = rpg::detail::huber(samples.advantages, rpg::Vector::Ones(600));
  const dense::Policy oracle{{3, 5, 2}, dense::Policy::Head::learned_std};
  const Eigen::VectorXd expected =
      dense::filter(oracle.scores(policy.parameters(), samples.inputs, samples.actions),
                    (samples.advantages.array() - location) / scale, 15, damping);

  const rpg::Vector kept =
      kept_by({.eps = 0.05}, policy, batch, {.steps = 100, .damping = damping});
  CHECK(kept.sum() == 540);
  CHECK((kept.cast<double>() - expected).cwiseAbs().sum() == 0);
}

TEST_CASE("FilteredCg cuts loud corruption of any size") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  auto episodes = fixtures::random_episodes(small_policy(), 100, 20, rng);
  episodes[0].rewards.setConstant(GENERATE(-200.0, 1e12, 1e38));
  CHECK(kept_by({.eps = 0.01}, small_policy(), rpg::Batch{episodes}).head(20).sum() <= 1);
}

TEST_CASE("FilteredCg never empties the kept set") {
  rpg::Rng rng{1};
  const auto policy = small_policy();
  auto episodes = fixtures::random_episodes(policy, 1, 40, rng);
  const auto kept = [&](double eps) { return kept_by({eps}, policy, rpg::Batch{episodes}).sum(); };

  SECTION("2εn below 1 cuts nothing, and a large ε leaves some") {
    CHECK(kept(0) == 40);
    CHECK(kept(0.01) == 40);
    CHECK(kept(0.0125) == 39);
    CHECK(kept(0.499) == 1);
  }
  SECTION("advantages that fit exactly leave no outliers") {
    episodes[0].rewards.setConstant(3);
    CHECK(kept(0.1) == 40);
  }
  SECTION("mostly zero advantages and tied scores lose no more than their share") {
    episodes[0].observations.setOnes();
    episodes[0].actions.setOnes();
    episodes[0].rewards.setZero();
    episodes[0].rewards.head(15).setOnes();
    CHECK(kept(0.1) == 32);
  }
}

TEST_CASE("FilteredCg refuses to cut everything") {
  CHECK_THROWS_WITH(rpg::FilteredCg{.eps = 0.5}.validate(), says("must be in [0, 0.5)"));
  CHECK_THROWS_WITH((rpg::FilteredCg{.eps = 0.3, .rounds = 8}.validate()),
                    says("must be in [0, 0.25)"));
  CHECK_THROWS_WITH(rpg::FilteredCg{.rounds = 0}.validate(), says("rounds is 0"));
}
