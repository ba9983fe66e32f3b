// SEVER with no reinforcement learning: fits a plane to data of which 8% are false.

#include <cstdio>
#include <rpg/regression/sever.hpp>

int main() {
  rpg::Rng rng{1};
  const Eigen::VectorXd truth{{1, -2, 3}};
  Eigen::MatrixXd x(1000, 3);
  for (double& feature : x.reshaped()) feature = rng.normal();
  Eigen::VectorXd y = x * truth;
  for (double& target : y) target += 0.1 * rng.normal();
  y.head(80) *= -50;

  const auto show = [&](const char* name, const auto& regressor) {
    const rpg::Fit fit = regressor.fit(x, y, rng);
    std::printf("%-18s error %6.3f, from %zu rows\n", name, (fit.weights - truth).norm(),
                fit.kept.size());
  };
  show("least squares", rpg::LeastSquares{});
  show("SEVER, told eps", rpg::Sever{rpg::LeastSquares{}, rpg::TrimFraction{.eps = 0.1}});
  show("SEVER, not told", rpg::Sever{});
}
