// The regression experiments of the SEVER paper (Diakonikolas et al., 2019), by its protocol. It
// prints test errors as CSV. docs/regression.md describes the data, which are not part of this
// project.

#include <array>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <rpg/regression/sever.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using rpg::Index;

struct Data {
  MatrixXd x;
  VectorXd y;
};

/// A line is the target, a space, and the features as the characters 0 and 1.
Data read(const std::filesystem::path& path) {
  constexpr Index features = 410;
  std::ifstream file{path};
  std::vector<double> numbers;
  std::string bits;
  for (double target = 0; file >> target;) {
    if (!(file >> bits) || bits.size() != features ||
        bits.find_first_not_of("01") != std::string::npos) {
      throw std::runtime_error(path.string() + ": each target needs 410 features, each 0 or 1");
    }
    numbers.push_back(target);
    for (const char bit : bits) numbers.push_back(bit - '0');
  }
  if (!file.eof() || numbers.empty()) throw std::runtime_error(path.string() + ": cannot be read");
  const auto lines =
      MatrixXd::Map(numbers.data(), features + 1, std::ssize(numbers) / (features + 1));
  return {lines.bottomRows(features).transpose(), lines.row(0).transpose()};
}

MatrixXd normal(Index rows, Index columns, rpg::Rng& rng) {
  MatrixXd result(rows, columns);
  for (double& x : result.reshaped()) x = rng.normal();
  return result;
}

/// Adds ⌊εn⌋ rows whose gradients at w = 0 cancel those of all the others.
Data attacked(Data data, double eps, double size, rpg::Rng& rng) {
  const Index n = data.x.rows();
  const Index d = data.x.cols();
  const Index added = rpg::detail::share_of(eps, n);
  const VectorXd u = data.x.transpose() * data.y / added;
  const MatrixXd jitter = normal(added, d, rng) * u.norm() / (10 * std::sqrt(d));
  data.x.conservativeResize(n + added, d);
  data.y.conservativeResize(n + added);
  data.x.bottomRows(added) = (jitter.rowwise() + u.transpose()) / size;
  data.y.tail(added).setConstant(-size);
  return data;
}

/// The mean that is left after four rounds of trimming ε/2 along the top principal direction.
VectorXd trimmed_mean(MatrixXd x, double eps) {
  const Index per_round = rpg::detail::share_of(eps / 2, x.rows());
  for (int round = 0; round < 4; ++round) {
    const MatrixXd centred = x.rowwise() - x.colwise().mean();
    const auto spread = [&](const VectorXd& v) -> VectorXd {
      return centred.transpose() * VectorXd{centred * v};
    };
    const auto top = rpg::detail::top_eigenvector<VectorXd>(spread, x.cols(), 40, 1e-4);
    const VectorXd nearness = 1 / (1 + (centred * top).array().abs());
    x = rpg::detail::select(x, rpg::detail::largest(nearness, x.rows() - per_round));
  }
  return x.colwise().mean();
}

struct Experiment {
  const char* name;
  Data train;
  Data test;
  rpg::LeastSquares ridge;

  void run(double eps, double size, int seed) const {
    rpg::Rng rng(seed);
    Data data = eps > 0 ? attacked(train, eps, size, rng) : train;
    const VectorXd centre = trimmed_mean(data.x, eps);
    const double median = rpg::detail::median({data.y.data(), data.y.data() + data.y.size()});
    data.x.rowwise() -= centre.transpose();
    data.y.array() -= median;

    const auto error = [&](const auto& regressor) {
      const rpg::Fit fit = regressor.fit(data.x, data.y, rng);
      const double offset = fit.intercept + median - centre.dot(fit.weights);
      return ((test.x * fit.weights - test.y).array() + offset).square().mean();
    };
    std::printf("%s,%g,%.3g,%d,%.4f", name, eps, size, seed, error(ridge));
    // The paper reports its fourth fit, which follows three removals.
    std::printf(",%.4f", error(rpg::Sever{ridge, rpg::TrimFraction{.eps = eps, .rounds = 3}}));
    std::printf(",%.4f", error(rpg::Sever{ridge, rpg::TrimFraction{.eps = eps}}));
    std::printf(",%.4f\n", error(rpg::Sever{ridge}));
    std::fflush(stdout);
  }
};

Experiment synthetic(int seed) {
  rpg::Rng rng(seed, 1);
  const VectorXd weights = normal(500, 1, rng) / std::sqrt(500);
  const auto draw = [&] {
    Data data{normal(5000, 500, rng), 0.1 * normal(5000, 1, rng).array() + 5};
    data.y += data.x * weights;
    return data;
  };
  return {"synthetic", draw(), draw(), {.intercept = true, .ridge = 0.1, .standardise = true}};
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc > 2) {
    std::fputs("usage: qsar [FOLDER]\nWith no FOLDER it runs only the synthetic case.\n", stderr);
    return 2;
  }
  std::puts("data,eps,size,seed,no_defence,sever,sever_default,sever_threshold");
  if (argc == 2) {
    const std::filesystem::path folder = argv[1];
    const Experiment qsar{"qsar",
                          read(folder / "train.txt"),
                          read(folder / "test.txt"),
                          {.intercept = true, .ridge = 5650, .standardise = true}};
    qsar.run(0, 0, 1);
    for (const double eps : {0.02, 0.05, 0.1}) {
      for (const double size : {1, 3, 8}) {
        for (const int seed : {1, 2, 3}) qsar.run(eps, size, seed);
      }
    }
  }
  for (const int seed : {1, 2, 3}) synthetic(seed).run(0.1, 4.5 - 8.0 / 6, seed);
} catch (const std::runtime_error& error) {
  std::fprintf(stderr, "qsar: %s\n", error.what());
  return 1;
}
