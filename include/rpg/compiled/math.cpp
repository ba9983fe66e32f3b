// The part of rpg::compiled that holds the folder math.

#include <rpg/math/adam.ipp>
#include <rpg/math/discrete_sampler.ipp>
#include <rpg/math/location_scale.ipp>
#include <rpg/math/minibatches.ipp>
#include <rpg/math/product.ipp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/math/robust_scale.ipp>

namespace rpg::detail {

template class PsdSolver<Eigen::MatrixXd>;
template double largest_ratio(const Eigen::MatrixXd&, const Eigen::MatrixXd&);

}  // namespace rpg::detail
