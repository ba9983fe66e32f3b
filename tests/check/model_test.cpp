#include <Eigen/QR>
#include <numeric>
#include <rpg/check/smoother.hpp>
#include <rpg/check/subset_regression.hpp>
#include <rpg/check/tail.hpp>
#include <rpg/core/rng.hpp>

#include "support/catch.hpp"

using namespace rpg::detail::logs;

namespace {

/// x′ = 0.8 x + N(0, 1), and y′ = 5 + 0.5 y + 2 x + N(0, 0.5²).
Table coupled_pair(Index rows) {
  rpg::Rng rng{1};
  Table table{.values = Eigen::MatrixXd::Constant(rows, 2, 0),
              .unknown = Eigen::ArrayXX<bool>::Zero(rows, 2),
              .profiles = {},
              .is_action = {false, false},
              .lags = 2,
              .is_predicted = Eigen::ArrayX<bool>::Ones(rows)};
  for (Index t = 1; t < rows; ++t) {
    table.values(t, 0) = 0.8 * table.values(t - 1, 0) + rng.normal();
    table.values(t, 1) =
        5 + 0.5 * table.values(t - 1, 1) + 2 * table.values(t - 1, 0) + rng.normal() / 2;
  }
  table.is_predicted.head(2).setZero();
  for (const Index j : {0, 1}) table.profiles.push_back(Profile::of(table.values.col(j)));
  return table;
}

}  // namespace

TEST_CASE("Subset regression finds the features that count, with the weights of a dense solve") {
  const Index every =
      GENERATE(4, -4);  // It leaves out a quarter of the samples, or uses a quarter.
  rpg::Rng rng{2};
  Eigen::MatrixXd samples(12, 400);
  for (double& x : samples.reshaped()) x = rng.normal();
  samples.row(0).setOnes();
  samples.row(11) += 3 * samples.row(0) + 2 * samples.row(4) - samples.row(7);
  std::vector<bool> is_used(400);
  std::vector<Index> used;
  for (Index i = 0; i < 400; ++i) {
    is_used[i] = (i % every == 0) == (every < 0);
    if (is_used[i]) used.push_back(i);
    if (!is_used[i]) samples(11, i) = 50;
  }
  const Eigen::MatrixXd gram = samples * samples.transpose();
  std::vector<Index> candidates(10);
  std::iota(candidates.begin(), candidates.end(), 1);

  SubsetRegression regression{samples, gram, 11, is_used};
  regression.select(candidates, 10);
  const auto solved = regression.solve();
  const std::vector<Index> features{0, 4, 7};
  const Eigen::MatrixXd design = samples(features, used).transpose();
  const Eigen::VectorXd exact = design.householderQr().solve(samples(11, used).transpose());
  REQUIRE(solved.size() == 3);
  for (Index k = 0; k < 3; ++k) {
    CHECK(solved[k].feature == features[k]);
    CHECK(solved[k].coefficient == near(exact[k], 1e-9));
  }
}

TEST_CASE("The autoregression has the plant's own terms, and its noise as its unit") {
  rpg::detail::ThreadPool pool{1};
  const Autoregression model = Autoregression::fit(coupled_pair(5000), GENERATE(false, true), pool);
  double own = 0;
  double other = 0;
  for (const auto& term : model.equations[1]) {
    if (term.lag == 1)
      (term.column == 1 ? own : other) = -term.weight / model.equations[1][0].weight;
  }
  CHECK(1 / model.equations[1][0].weight == near(0.5, 0.02));
  CHECK(own == near(0.5, 0.02));
  CHECK(other == near(2, 0.03));
  CHECK(model.is_coupled == std::vector{true, true});
}

TEST_CASE("The smoother gives the least squares solution for the unknown cells") {
  rpg::detail::ThreadPool pool{1};
  Table table = coupled_pair(300);
  const Autoregression model = Autoregression::fit(table, false, pool);
  const std::vector<std::pair<Index, Index>> cells{
      {100, 0}, {101, 0}, {103, 0}, {102, 1}, {299, 1}};
  for (const auto& [t, j] : cells) table.values(t, j) = 0, table.unknown(t, j) = true;

  const auto all_residuals = [&](const Table& own) {
    Eigen::MatrixXd result(300, 2);
    for (const Index e : {0, 1}) model.residuals(own, e, result.col(e));
    return Eigen::VectorXd{result.reshaped()};
  };
  Eigen::MatrixXd slopes(600, 5);
  for (Index c = 0; c < 5; ++c) {
    Table moved = table;
    moved.values(cells[c].first, cells[c].second) = 1;
    slopes.col(c) = all_residuals(moved) - all_residuals(table);
  }
  const Eigen::VectorXd exact = slopes.householderQr().solve(-all_residuals(table));
  CHECK(model.overlap(0, 1, 2) == near(slopes.col(0).dot(slopes.col(3)), 1e-9));

  Residuals residuals{table, model, pool};
  smooth_unknown(residuals);
  for (Index c = 0; c < 5; ++c)
    CHECK(table.values(cells[c].first, cells[c].second) == near(exact[c], 0.1));
  CHECK(residuals.at(102, 1) == near(model.residual(table, 102, 1), 1e-9));
}

TEST_CASE("Far errors count as faults beside a normal bulk, and not at the end of a heavy tail") {
  rpg::Rng rng{3};
  std::vector<double> spoilt;
  std::vector<double> cauchy;
  for (int i = 0; i < 4000; ++i) {
    spoilt.push_back(i % 20 == 0 ? rng.uniform(8, 80) : std::abs(rng.normal()));
    cauchy.push_back(std::abs(rng.normal() / rng.normal()));
  }
  const TailFit tail;
  CHECK(tail.least_false_size(spoilt) < 6);
  CHECK(tail.least_false_size(cauchy) > 300);
}
