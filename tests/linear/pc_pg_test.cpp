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
