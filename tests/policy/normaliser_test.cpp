#include <cmath>
#include <rpg/policy/normaliser.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

rpg::Batch batch_observing(const rpg::Matrix& observations) {
  const Index steps = observations.cols() - 1;
  return rpg::Batch{{{observations, rpg::Matrix::Zero(1, steps), Eigen::VectorXd::Zero(steps)}}};
}

}  // namespace

TEST_CASE("The normaliser's running moments are the weighted moments of all that it saw") {
  rpg::Rng rng{1};
  const rpg::Matrix seen = fixtures::random_matrix(2, 301, rng).array() + 1000;
  const rpg::Vector weights = fixtures::random_vector(300, rng).cwiseMax(0).cwiseMin(1);
  rpg::Normaliser normaliser{2, 5};
  normaliser.update(batch_observing(seen.leftCols(101)), weights.head(100));
  normaliser.update(batch_observing(seen.rightCols(201)), weights.tail(200));

  const Eigen::ArrayXd shares = weights.cast<double>() / weights.cast<double>().sum();
  for (Index i = 0; i < 2; ++i) {
    const Eigen::ArrayXd values = seen.row(i).head(300).transpose().cast<double>();
    const double mean = (shares * values).sum();
    CHECK(normaliser.mean()[i] == near(mean, 1e-9));
    CHECK(normaliser.variance()[i] == near((shares * (values - mean).square()).sum(), 1e-9));
  }
}

TEST_CASE("The normaliser clips, maps a constant to 0, and passes over what is not finite") {
  rpg::Matrix seen(2, 4);
  seen << 1, 5, HUGE_VALF, 0,  //
      1234.5F, 1234.5F, 0, 0;
  rpg::Normaliser normaliser{2, 5};
  normaliser.update(batch_observing(seen), rpg::Vector::Ones(3));

  rpg::Matrix observations(2, 3);
  observations << 7, 100, NAN,  //
      1234.5F, 0, HUGE_VALF;
  rpg::Matrix expected(2, 3);
  expected << 2, 5, 0,  //
      0, -5, 5;
  rpg::Matrix result(2, 3);
  normaliser.apply(observations, result);
  CHECK(result == expected);
}
