#include <rpg/rpg.hpp>

#include "support/catch.hpp"

TEST_CASE("PC-PG opens a lock that NPG cannot with as many episodes", "[slow]") {
  const auto lock = rpg::combination_lock({.depth = 12, .seed = 1});
  const double best = rpg::exact::value(lock, rpg::exact::optimal_policy(lock));
  rpg::Sampler sampler{lock, {.seed = 1}};

  rpg::PcPg pc_pg{lock.features(),
                  {.rounds = 24, .exploit = {.episodes = 4000, .learning_rate = 0.3}}};
  const Index episodes = rpg::train(pc_pg, sampler).episodes;
  CHECK(episodes == 24 * (20'000 + 30 * 2000) + 100 * 4000);
  CHECK(pc_pg.cover().components().size() == 25);
  CHECK(rpg::exact::value(lock, pc_pg.policy()) > 0.5 * best);

  rpg::Npg npg{lock.features(), {.iterations = episodes / 2000, .learning_rate = 0.3}};
  rpg::train(npg, sampler);
  CHECK(rpg::exact::value(lock, npg.policy()) < 0.01 * best);
}

TEST_CASE("PC-PG explores by features that are dense, and not in a table") {
  // The one-hot features, reflected in a plane.
  const auto lock = rpg::combination_lock({.depth = 3, .actions = 2, .seed = 1}, {.discount = 0.7});
  using Phi = Eigen::Vector<double, 10>;
  const auto features = rpg::make_features<Index>(
      10, 2, [](Index s, int a) -> Phi { return Phi::Unit(2 * s + a) - Phi::Constant(0.2); });
  const rpg::PcPgOptions options{
      .rounds = 2, .threshold = 30, .explore = {.iterations = 5}, .exploit = {.iterations = 1}};
  rpg::PcPg dense{features, options};
  rpg::PcPg one_hot{lock.features(), options};
  rpg::Sampler first{lock, {.seed = 1}};
  rpg::Sampler second{lock, {.seed = 1}};
  rpg::train(dense, first);
  rpg::train(one_hot, second);

  // In the first round the uniform policy has been at depth 2 too seldom, and near the start
  // enough.
  const auto& by_dense = dense.cover().components()[1].components().back();
  const auto& by_one_hot = one_hot.cover().components()[1].components().back();
  for (int pair = 0; pair < 10; ++pair) {
    CHECK(by_dense.has_bonus(pair / 2, pair % 2) == by_one_hot.has_bonus(pair / 2, pair % 2));
  }
  CHECK(by_dense.has_bonus(2, 0));
  CHECK_FALSE(by_dense.has_bonus(0, 0));
  CHECK(rpg::exact::value(lock, dense.cover()) >
        1.5 * rpg::exact::value(lock, rpg::exact::uniform_policy(lock)));
}

TEST_CASE("PC-PG refuses bad options, and stops when its callback says") {
  const auto lock = rpg::combination_lock();
  CHECK_THROWS_WITH(rpg::PcPg(lock.features(), {.threshold = 0}), says("threshold is 0"));
  rpg::PcPg learner{lock.features(), {.covariance_episodes = 5000}};
  rpg::Sampler sampler{lock};
  CHECK(rpg::train(learner, sampler, [](const rpg::Progress&) { return false; }).episodes == 5000);
}

TEST_CASE("A balanced cover outspends the flips that hide the reward from the paper's", "[slow]") {
  const auto lock = rpg::combination_lock({.depth = 12, .seed = 1});
  const auto value = [&](auto learner) {
    rpg::Sampler sampler{lock, rpg::Adversary{rpg::FlipRewards{1000}, {.eps = 0.002}}, {.seed = 1}};
    CHECK(rpg::train(learner, sampler).episodes == 3'120'000);
    return rpg::exact::value(lock, learner.policy()) /
           rpg::exact::value(lock, rpg::exact::optimal_policy(lock));
  };
  CHECK(value(rpg::PcPg{lock.features(), {.rounds = 24}}) > 0.9);
  CHECK(value(rpg::PcPg{lock.features(), {.rounds = 24, .plain = true}}) < 0.1);
}

TEST_CASE("The weights of a cover are the A-optimal design") {
  // If policy i alone visits pair i, in a share pᵢ of its episodes, Σ 1 / (αᵢ pᵢ) is least at
  // αᵢ ∝ 1 / √pᵢ. The third policy only does less of what the first does.
  std::vector<Eigen::MatrixXd> covariances{Eigen::Vector2d{0.9, 0}, Eigen::Vector2d{0, 0.1},
                                           Eigen::Vector2d{0.3, 0}};
  if (GENERATE(false, true)) {
    const Eigen::Matrix2d turn{{0.6, 0.8}, {-0.8, 0.6}};
    for (Eigen::MatrixXd& own : covariances)
      own = Eigen::Matrix2d{turn * own.col(0).asDiagonal() * turn.transpose()};
  }
  const Eigen::VectorXd weights = rpg::detail::balanced_weights<Eigen::MatrixXd>(covariances, 1e-9);
  CHECK(weights.isApprox(Eigen::Vector3d{0.25, 0.75, 0}, 1e-6));
}

TEST_CASE("A mixture is played and valued by its weights") {
  const rpg::TabularMdp bandit{
      Eigen::MatrixXd::Ones(2, 1), Eigen::VectorXd{{0, 1}}, {.discount = 0.5}};
  const auto always = [&](Index action) {
    return rpg::SoftmaxPolicy{bandit.features(), 99 * Eigen::VectorXd::Unit(2, action)};
  };
  rpg::Mixture mixture{std::vector{always(0), always(1)}};
  mixture.set_weights(Eigen::Vector2d{1, 3});
  mixture.add(always(0));
  CHECK(mixture.weights().isApprox(Eigen::Vector3d{1, 3, 2} / 6));
  CHECK(rpg::exact::value(bandit, mixture) == Approx(1));
  rpg::Rng rng{1};
  int seconds = 0;
  for (int draw = 0; draw < 10'000; ++draw) seconds += rpg::for_episode(mixture, rng).act(0);
  CHECK(seconds == near(5000, 200));
  CHECK_THROWS_WITH(mixture.set_weights(Eigen::Vector3d{1, -1, 1}), says("a weight is -1"));
}
