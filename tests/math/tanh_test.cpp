#include <cmath>
#include <rpg/math/tanh.hpp>

#include "support/catch.hpp"

TEST_CASE("The rational tanh is right to rounding, near 0 and far out") {
  const rpg::detail::RationalTanh tanh;
  const Eigen::ArrayXf x = Eigen::ArrayXf::LinSpaced(200'003, -12, 12);
  const Eigen::ArrayXf y = x.unaryExpr(tanh);
  double worst = 0;
  for (Index i = 0; i < x.size(); ++i)
    worst = std::max(worst, std::abs(y[i] - std::tanh(double{x[i]})));
  CHECK(worst < 4e-7);
  CHECK(y.abs().maxCoeff() <= 1);
  CHECK(tanh(0) == 0);
  CHECK(tanh(1e-12F) == 1e-12F);
  CHECK(tanh(-HUGE_VALF) == near(-1, 4e-7));
}
