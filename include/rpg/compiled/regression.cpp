// The part of rpg::compiled that holds the folder regression.

#include <rpg/regression/group_test.ipp>
#include <rpg/regression/least_squares.hpp>
#include <rpg/regression/moments.ipp>
#include <rpg/regression/robust_start.ipp>
#include <rpg/regression/rules.ipp>
#include <rpg/regression/sever.hpp>
#include <rpg/regression/solution.ipp>
#include <rpg/regression/standardised.ipp>
#include <rpg/regression/trimmed_squares.ipp>
#include <rpg/regression/usable_rows.hpp>

namespace rpg::detail {

template bool has_lost_a_weight(const Eigen::MatrixXd&, const Fit&, bool);
template bool has_lost_a_weight(const SparseRows&, const Fit&, bool);
template RobustStart robust_start(const Standardised<Eigen::MatrixXd>&, Eigen::VectorXd, Rng&);
template RobustStart robust_start(const Standardised<SparseRows>&, Eigen::VectorXd, Rng&);

}  // namespace rpg::detail

namespace rpg {

template Fit LeastSquares::fit_as(const Eigen::MatrixXd&, const Eigen::VectorXd&, Rng&) const;
template Fit LeastSquares::fit_as(const detail::SparseRows&, const Eigen::VectorXd&, Rng&) const;
template Fit Sever<>::fit_as(const Eigen::MatrixXd&, const Eigen::VectorXd&, Rng&) const;
template Fit Sever<>::fit_as(const detail::SparseRows&, const Eigen::VectorXd&, Rng&) const;
template Fit Sever<LeastSquares, TrimFraction>::fit_as(const Eigen::MatrixXd&,
                                                       const Eigen::VectorXd&, Rng&) const;
template Fit Sever<LeastSquares, TrimFraction>::fit_as(const detail::SparseRows&,
                                                       const Eigen::VectorXd&, Rng&) const;

}  // namespace rpg
