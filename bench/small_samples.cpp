// How SEVER and its standard errors do on few rows. It prints the table of docs/regression.md.

#include <cmath>
#include <cstdio>
#include <rpg/regression/sever.hpp>
#include <utility>

namespace {

using rpg::Index;

constexpr rpg::LeastSquares least_squares{.intercept = true};
constexpr int draws = 2000;

Eigen::MatrixXd normal(Index rows, Index columns, rpg::Rng& rng) {
  Eigen::MatrixXd result(rows, columns);
  for (double& x : result.reshaped()) x = rng.normal();
  return result;
}

/// The share of the weights whose 95% interval has the true value, which is 0.
double coverage(const rpg::Fit& fit) {
  const auto freedom = static_cast<double>(std::ssize(fit.kept) - fit.weights.size() - 1);
  const double student = 1.96 + 2.372 / freedom + 2.823 / (freedom * freedom);  // Fisher's series
  return (fit.weights.array().abs() < student * fit.standard_errors.array()).cast<double>().mean();
}

void print_row(Index rows, Index features) {
  rpg::Rng rng{1};
  double least_error = 0;
  double error = 0;
  double removed = 0;
  Eigen::Array4d covered = Eigen::Array4d::Zero();
  for (int draw = 0; draw < draws; ++draw) {
    const Eigen::MatrixXd x = normal(rows, features, rng);
    Eigen::VectorXd y = normal(rows, 1, rng);
    const rpg::Fit plain = least_squares.fit(x, y, rng);
    const rpg::Fit clean = rpg::Sever{least_squares}.fit(x, y, rng);
    const rpg::Fit trimmed = rpg::Sever{least_squares, rpg::TrimFraction{}}.fit(x, y, rng);
    least_error += plain.predict(x).squaredNorm();
    error += clean.predict(x).squaredNorm();

    // In every other draw the errors have one sign, which hides them best.
    for (double& target : y.head(3))
      target += rng.uniform(7, 12) * (draw % 2 == 0 || rng.uniform() < 0.5 ? 1 : -1);
    const rpg::Fit corrupt = rpg::Sever{least_squares}.fit(x, y, rng);
    removed += corrupt.kept.front() >= 3 ? 1 : 0;
    covered +=
        Eigen::Array4d{coverage(plain), coverage(clean), coverage(corrupt), coverage(trimmed)};
  }
  std::printf("| %td | %td | %.0f%% | %.1f%% |", rows, features, 100 * least_error / error,
              100 * removed / draws);
  for (const double sum : covered) std::printf(" %.0f%% |", 100 * sum / draws);
  std::puts("");
}

}  // namespace

int main() {
  for (const auto& [rows, features] : {std::pair{20, 1}, {20, 3}, {20, 5}, {30, 5}, {300, 5}})
    print_row(rows, features);
}
