#include <cmath>
#include <rpg/algorithm/sac.hpp>
#include <rpg/offline/learn.hpp>
#include <rpg/offline/log_rows.hpp>
#include <rpg/offline/noise.hpp>

#include "support/catch.hpp"

namespace {

/// The logged controller plays 1 + x / 2 with some dither, where 2 + x / 2 would be best. Its
/// second action is always 7. The observation x is a slow sine, which the actions do not move.
rpg::LogRows dithered_log(double dither, Index rows = 1500) {
  rpg::Rng rng{1};
  rpg::LogRows log{Eigen::MatrixXd(rows, 1), Eigen::MatrixXd(rows, 2), Eigen::VectorXd(rows)};
  for (Index t = 0; t < rows; ++t) {
    const double x = log.observations(t) =
        std::sin(0.1 * static_cast<double>(t)) + 0.01 * rng.normal();
    log.actions.row(t) << 1 + x / 2 + dither * rng.normal(), 7;
    log.rewards[t] = -std::abs(log.actions(t, 0) - 2 - x / 2);
  }
  return log;
}

rpg::OfflineOptions small_options() {
  return {.discount = 0.5,
          .updates = 1500,
          .minibatch = 32,
          .learning_rate = 3e-3,
          .network = {.hidden = {16}},
          .critic = {.hidden = {16}, .learning_rate = 3e-3},
          .threads = 1};
}

double action_at(rpg::SquashedGaussianPolicy policy, double x, Index i = 0) {
  return policy.act(Eigen::VectorXd::Constant(1, x))[i];
}

}  // namespace

TEST_CASE("The offline policy moves toward the best action, as far as its reach lets it") {
  rpg::OfflineOptions options = small_options();
  options.actions = rpg::Box{Eigen::Vector2d{-1, 6}, Eigen::Vector2d{3, 8}};
  options.reach = GENERATE(0.0, 1.5);
  const auto learnt = rpg::learn_offline(rpg::episodes_of(dithered_log(0.1)), options);
  // The step is shared among the actions, and the second takes none of it.
  const double step = std::sqrt(2.0) * 0.1 * options.reach;
  CHECK(action_at(learnt.policy, 0) == near(1 + step, 0.05));
  CHECK(action_at(learnt.policy, 0, 1) == near(7, 0.02));
  const rpg::ActionUse& use = learnt.report.actions[0];
  CHECK(use.deviation == near(std::sqrt(0.125 + 0.01), 0.02));
  CHECK(use.variation == near(0.1, 0.015));
  CHECK(use.straying == near(std::hypot(0.1, step), 0.04));
  CHECK(use.varies_enough());
}

TEST_CASE("With no dither the offline policy stays with the logged controller, and says why") {
  const auto learnt = rpg::learn_offline(rpg::episodes_of(dithered_log(0)), small_options());
  CHECK(action_at(learnt.policy, 0.5) == near(1.25, 0.05));
  CHECK(action_at(learnt.policy, 0.5, 1) == near(7, 1e-4));
  CHECK_FALSE(learnt.report.actions[0].varies_enough());
  CHECK_THAT(learnt.report.describe(), says("too little variation"));
}

TEST_CASE("The offline policy does not depend on the log's units") {
  rpg::LogRows log = dithered_log(0.1);
  const double plain =
      action_at(rpg::learn_offline(rpg::episodes_of(log), small_options()).policy, 0.5);
  log.observations = 1e5 + 1e-3 * log.observations.array();
  log.actions *= 1000;
  log.rewards = 50 + 1e-4 * log.rewards.array();
  const auto learnt = rpg::learn_offline(rpg::episodes_of(log), small_options());
  CHECK(action_at(learnt.policy, 1e5 + 0.5e-3) / 1000 == near(plain, 0.03));
}

TEST_CASE("A log's faults are mended, and its error code reads as the mean from then on") {
  rpg::LogRows log = dithered_log(0.1);
  const double truth = log.observations(700);
  for (const Index row : {300, 700, 701}) log.observations(row) = -9999;
  log.actions(500, 0) = log.rewards[900] = NAN;
  const auto learnt = rpg::learn_offline(rpg::episodes_of(log), small_options());
  CHECK(learnt.log[0].observations(700) == near(truth, 0.1));
  CHECK(learnt.log[0].actions.allFinite());
  CHECK(learnt.log[0].rewards.allFinite());
  CHECK(learnt.weights[699] < 0.1);
  CHECK(learnt.weights[702] == 1);
  CHECK(action_at(learnt.policy, -9999) == action_at(learnt.policy, NAN));
  CHECK_THAT(learnt.report.describe({"x", "u", "v"}), says("Mended in x: code in 3 rows"));
}

TEST_CASE("One seed gives one offline policy on any number of threads", "[threads]") {
  const rpg::Batch log = rpg::episodes_of(dithered_log(0.1, 300));
  rpg::OfflineOptions options = small_options();
  options.updates = 20;
  options.minibatch = 200;
  const rpg::Vector alone = rpg::learn_offline(log, options).policy.parameters();
  options.threads = 3;
  CHECK(rpg::learn_offline(log, options).policy.parameters() == alone);
  options.seed = 1;
  CHECK(rpg::learn_offline(log, options).policy.parameters() != alone);
}

TEST_CASE("A log that cannot be learnt from is refused, and a doubtful one warned of") {
  CHECK_THROWS_WITH(rpg::learn_offline(rpg::episodes_of(dithered_log(0.1, 50))), says("too short"));
  rpg::LogRows log = dithered_log(0.1, 200);
  CHECK_THROWS_WITH(rpg::learn_offline(rpg::episodes_of(log), {.actions = rpg::Box{3, 0, 1}}),
                    says("an action"));
  log.observations = Eigen::VectorXd::LinSpaced(200, 0, 1);
  const std::string text =
      rpg::learn_offline(rpg::episodes_of(log), small_options()).report.describe();
  CHECK_THAT(text, says("observation 0 only moves one way") && says("so short"));
  log.rewards.setConstant(NAN);
  CHECK_THROWS_WITH(rpg::learn_offline(rpg::episodes_of(log), small_options()), says("no step"));
}

TEST_CASE("SAC starts from an offline policy as it is, and warns of long learning with no data") {
  const auto learnt = rpg::learn_offline(rpg::episodes_of(dithered_log(0.1)), small_options());
  rpg::Sac sac{learnt.policy,
               {.discount = 0.5, .minibatch = 8, .critic = {.hidden = {16}}, .threads = 1}};
  REQUIRE(sac.start_from(learnt.log, 3000) == rpg::Outcome::stepped);
  CHECK(action_at(sac.policy(), 0.5) == near(action_at(learnt.policy, 0.5), 1e-4));
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(1);
  CHECK(sac.value(zero, Eigen::Vector2d{1.1, 7}) - sac.value(zero, Eigen::Vector2d{0.9, 7}) ==
        near(0.2, 0.07));
  CHECK_THROWS_WITH(sac.start_from(learnt.log), says("before the first update"));

  sac.learn(10'000);
  CHECK(sac.warning().empty());
  sac.learn(1);
  CHECK_THAT(sac.warning(), says("no new data"));
  sac.remember(learnt.log);
  CHECK(sac.warning().empty());
}

TEST_CASE("Noise that the plant never felt is taken out, and real shoves are left in", "[slow]") {
  const bool is_real = GENERATE(false, true);
  constexpr Index rows = 4000;
  rpg::Rng rng{2};
  rpg::LogRows truth{Eigen::MatrixXd(rows, 3), Eigen::MatrixXd(rows, 1),
                     Eigen::VectorXd::Zero(rows)};
  Eigen::MatrixXd noise = Eigen::MatrixXd::Zero(rows, 3);
  Eigen::Array3d x = Eigen::Array3d::Zero();
  for (Index t = 0; t < rows; ++t) {
    if (rng.uniform() < 0.2)
      noise.row(t) << rng.uniform(-1, 1), rng.uniform(-1, 1), rng.uniform(-1, 1);
    if (is_real) x += noise.row(t).transpose().array();
    truth.observations.row(t) = x;
    const double u = truth.actions(t) = rng.normal();
    x = 0.8 * x + 0.5 * Eigen::Array3d{u, std::sin(x[0]), x[1] - x[2]};
  }
  rpg::detail::LogTable table{rpg::episodes_of(truth)};
  if (!is_real) table.values.leftCols(3) += noise;
  rpg::detail::ThreadPool pool{1};
  const rpg::detail::NoisyRows found = rpg::detail::take_out_noise(table, 1, pool);
  CHECK(found.actions.empty());
  CHECK(static_cast<double>(found.observations.size()) ==
        (is_real ? near(0, 0) : near(0.2 * rows, 100)));
  CHECK((table.values.leftCols(3) - truth.observations).norm() <
        (is_real ? 1e-6 : noise.norm() / 3));
}
