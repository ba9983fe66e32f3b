// The part of rpg::compiled that holds the folder mdp.

#include <rpg/mdp/exact.hpp>
#include <rpg/mdp/features.ipp>
#include <rpg/mdp/instances.ipp>
#include <rpg/mdp/linear_mdp.ipp>
#include <rpg/mdp/tabular_mdp.ipp>

namespace rpg::detail {

template Eigen::VectorXd discounted_sum(const Eigen::MatrixXd&, const Eigen::VectorXd&, double);

}  // namespace rpg::detail
