#pragma once

#include <rpg/mdp/features.hpp>
#include <rpg/mdp/tabular_mdp.hpp>

namespace rpg {

/// An MDP with P(s′ | s, a) = φ(s, a)ᵀμ(s′) and mean reward φ(s, a)ᵀθ, so that every Q^π is linear
/// in φ. It is also the TabularMdp that these give.
class LinearMdp : public TabularMdp {
 public:
  /// `phi` is pairs × d, `mu` is d × states, and `theta` has d entries. Throws unless each ‖φ‖ ≤ 1,
  /// each φᵀμ is a distribution, and each φᵀθ is in [0, 1], as the paper assumes.
  LinearMdp(const Eigen::MatrixXd& phi, const Eigen::MatrixXd& mu, const Eigen::VectorXd& theta,
            MdpOptions options = {});

  /// φ, in place of the table's one-hot features.
  const MatrixFeatures& features() const { return features_; }

 private:
  static Eigen::MatrixXd product(const char* name, const Eigen::MatrixXd& phi,
                                 const Eigen::MatrixXd& right);

  MatrixFeatures features_;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/mdp/linear_mdp.ipp>
#endif
