#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/mdp/features.hpp>
#include <rpg/mdp/tabular_mdp.hpp>
#include <utility>

namespace rpg {

/// An MDP with P(s′ | s, a) = φ(s, a)ᵀμ(s′) and mean reward φ(s, a)ᵀθ, so that every Q^π is linear
/// in φ. It is also the TabularMdp that these give.
class LinearMdp : public TabularMdp {
 public:
  /// `phi` is pairs × d, `mu` is d × states, and `theta` has d entries. Throws unless each ‖φ‖ ≤ 1,
  /// each φᵀμ is a distribution, and each φᵀθ is in [0, 1], as the paper assumes.
  LinearMdp(const Eigen::MatrixXd& phi, const Eigen::MatrixXd& mu, const Eigen::VectorXd& theta,
            MdpOptions options = {})
      : TabularMdp{product("a column of mu", phi, mu), product("theta", phi, theta),
                   std::move(options)},
        features_{phi, actions()} {
    constexpr double tolerance = 1e-9;
    for (Index i = 0; i < phi.rows(); ++i) {
      if (const double length = phi.row(i).norm(); length > 1 + tolerance) {
        detail::refuse("row ", i, " of phi has length ", length, ", but that must be in [0, 1]");
      }
      if (const double mean = rewards()[i]; mean < -tolerance || mean > 1 + tolerance) {
        detail::refuse("row ", i, " of phi has mean reward ", mean, ", but that must be in [0, 1]");
      }
    }
  }

  /// φ, in place of the table's one-hot features.
  const MatrixFeatures& features() const { return features_; }

 private:
  static Eigen::MatrixXd product(const char* name, const Eigen::MatrixXd& phi,
                                 const Eigen::MatrixXd& right) {
    detail::require_size(name, right.rows(), phi.cols());
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(phi.rows(), right.cols());
    detail::for_each_entry(phi, [&](Index i, Index j, double value) {
      if (value != 0) result.row(i) += value * right.row(j);
    });
    return result;
  }

  MatrixFeatures features_;
};

}  // namespace rpg
