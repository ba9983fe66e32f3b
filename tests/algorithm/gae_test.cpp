#include <cmath>
#include <rpg/algorithm/gae.hpp>
#include <rpg/algorithm/samples.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

TEST_CASE("GAE is the λ-weighted mean of the n-step advantages") {
  constexpr Index steps = 9;
  constexpr double discount = 0.9;
  const double lambda = GENERATE(0.0, 0.7, 1.0);
  rpg::Rng rng{1};
  const auto rewards = fixtures::random_matrix<Eigen::VectorXd>(steps, 1, rng);
  const auto values = fixtures::random_matrix<Eigen::VectorXd>(steps + 1, 1, rng);
  const auto found = rpg::detail::gae(rewards, values.head(steps), values[steps], discount, lambda);

  for (Index t = 0; t < steps; ++t) {
    double earned = 0;
    double expected = -values[t];
    for (Index n = 1; t + n <= steps; ++n) {
      earned += std::pow(discount, n - 1) * rewards[t + n - 1];
      const double share = std::pow(lambda, n - 1) * (t + n < steps ? 1 - lambda : 1);
      expected += share * (earned + std::pow(discount, n) * values[t + n]);
    }
    CHECK(found[t] == near(expected, 1e-12));
  }
}

TEST_CASE("A wild reward in one episode changes no other episode's advantages") {
  rpg::Rng rng{1};
  const rpg::GaussianPolicy policy{rpg::Box{2}, rpg::Box{1}};
  auto episodes = fixtures::random_episodes(policy, 3, 10, rng);
  episodes[0].terminated = false;
  rpg::detail::ThreadPool pool{1};
  rpg::detail::Critic critic{2, {}, 1};
  critic.fit(episodes[0].observations.leftCols(10), episodes[0].rewards, rpg::Vector::Ones(10),
             pool);
  const auto advantages = [&] {
    rpg::detail::Samples samples;
    samples.assign(rpg::Batch{episodes}, policy, critic, {0.99, 0.95, 1}, pool);
    return samples.advantages;
  };

  const Eigen::VectorXd before = advantages();
  episodes[1].rewards[4] = GENERATE(1e6, std::nan(""));
  const Eigen::VectorXd after = advantages();
  for (Index i = 0; i < 30; ++i) CHECK((after[i] == before[i]) == (i < 10 || i > 14));
}
