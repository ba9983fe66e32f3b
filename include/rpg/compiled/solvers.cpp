// The part of rpg::compiled that holds the dense solvers of the folder math. They are slow to
// compile, and the Python package builds the rest of that folder once for each instruction set.

#include <rpg/math/psd_solver.hpp>

namespace rpg::detail {

template class PsdSolver<Eigen::MatrixXd>;
template double largest_ratio(const Eigen::MatrixXd&, const Eigen::MatrixXd&);

}  // namespace rpg::detail
