// The regressors against published fits, on data that are not part of this project.

#include <cmath>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <rpg/rpg.hpp>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using fixtures::left_out;

constexpr rpg::LeastSquares with_intercept{.intercept = true};

/// The target is the last column.
MatrixXd read(const std::string& name, Index features) {
  std::ifstream file{std::filesystem::path{RPG_ROBUSTBASE} / (name + ".txt")};
  if (!file) FAIL("skipped: no robustbase data; set RPG_ROBUSTBASE_DIR");
  const std::vector<double> numbers{std::istream_iterator<double>{file}, {}};
  return MatrixXd::Map(numbers.data(), features + 1, std::ssize(numbers) / (features + 1))
      .transpose();
}

rpg::Fit sever(const std::string& name, Index features, rpg::Rng& rng) {
  const MatrixXd data = read(name, features);
  return rpg::Sever{with_intercept}.fit(MatrixXd{data.leftCols(features)}, data.col(features), rng);
}

}  // namespace

TEST_CASE("SEVER finds the known outliers of three classic data sets", "[.robustbase]") {
  rpg::Rng rng{GENERATE(range(1U, 21U))};
  CHECK(left_out(sever("hbk", 3, rng), 75) == std::vector<Index>{1, 2, 3, 4, 5, 6, 7, 8, 9, 10});
  CHECK(left_out(sever("wood", 5, rng), 20) == std::vector<Index>{4, 6, 8, 19});
  const rpg::Fit stars = sever("stars", 1, rng);
  CHECK(left_out(stars, 47) == std::vector<Index>{11, 20, 30, 34});
  CHECK(stars.weights[0] == near(2.05, 0.01));
}

TEST_CASE("SEVER gives the fits of robustbase's ltsReg", "[.robustbase]") {
  rpg::Rng rng{GENERATE(range(1U, 21U))};
  const auto check = [&](const std::string& name, double intercept, const VectorXd& weights) {
    CAPTURE(name);
    rpg::Fit fit = sever(name, weights.size(), rng);
    CHECK(fit.trusted);
    CHECK(fit.intercept == Approx(intercept).epsilon(1e-3));
    CHECK(((fit.weights - weights).array() / weights.array()).abs().maxCoeff() < 3e-3);
    return fit;
  };
  check("coleman", 29.7577, VectorXd{{-1.6985, 0.0851, 0.6662, 1.1840, -4.0668}});
  check("salinity", 38.063, VectorXd{{0.443, -0.206, -1.373}});
  check("aircraft", 9.50074, VectorXd{{-3.048797, 1.210033, 0.001381, -0.000555}});
  check("delivery", 3.71959, VectorXd{{1.40578, 0.01625}});
  const rpg::Fit stackloss = check("stackloss", -37.6525, VectorXd{{0.7977, 0.5773, -0.0671}});
  CHECK(stackloss.intercept_error == near(4.7321, 1e-4));
  CHECK(fixtures::distance(stackloss.standard_errors, VectorXd{{0.0674, 0.1660, 0.0616}}) < 1e-4);
}

TEST_CASE("Least squares and SEVER give NIST's certified fit of Filip", "[.robustbase]") {
  const MatrixXd data = read("filip", 1);
  MatrixXd x(data.rows(), 10);
  for (Index j = 0; j < 10; ++j) x.col(j) = data.col(0).array().pow(static_cast<double>(j + 1));
  rpg::Rng rng{1};
  for (const rpg::Fit& fit : {with_intercept.fit(x, data.col(1), rng),
                              rpg::Sever{with_intercept}.fit(x, data.col(1), rng)}) {
    CHECK(fit.trusted);
    CHECK(fit.intercept == Approx(-1467.4896).epsilon(1e-6));
    CHECK(fit.weights[1] == Approx(-2316.3711).epsilon(1e-6));
    CHECK(fit.noise == near(0.00335, 1e-5));
  }
}
