#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <vector>

// After types.hpp, which must be the first to include Eigen.
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

// A symmetric matrix is passed whole or, if it is diagonal, as a single column. These are templates
// only so that a program that does not call them does not compile them.

namespace rpg::detail {

/// The diagonal of such a matrix, to read or write.
template <class Square>
auto diagonal_of(Square& a) {
  const Eigen::InnerStride<> stride{a.cols() == 1 ? 1 : a.rows() + 1};
  return Eigen::VectorXd::Map(a.data(), a.rows(), stride);
}

/// Multiplies by the pseudo-inverse of a positive semi-definite matrix. The matrix is first scaled
/// to a unit diagonal, so that neither accuracy nor rank depends on the units of the coordinates.
template <class Square>
class PsdSolver {
 public:
  using Column = Eigen::Matrix<typename Square::Scalar, Eigen::Dynamic, 1>;

  explicit PsdSolver(Square a);

  /// The shortest x with A x = b, for a b in the range of A.
  Column solve(const Column& b) const;

  /// The pseudo-inverse, in the form that the matrix was given in.
  Square inverse() const;

  /// The diagonal of the inverse. It is right for the coordinates that the null space does not
  /// touch.
  Column inverse_diagonal() const;

  bool is_diagonal() const { return diagonal_; }

  /// About the least eigenvalue of the scaled matrix over its largest, apart from the null space.
  double reciprocal_condition() const { return reciprocal_condition_; }

  /// Orthonormal vectors that span the null space, apart from the axes with 0 on the diagonal.
  const std::vector<Column>& null_space() const { return null_space_; }

 private:
  void decompose(const Square& scaled);
  Column without_null_space(Column x) const;

  Column scale_;
  bool diagonal_;
  double reciprocal_condition_ = 1;
  Eigen::LLT<Square> cholesky_;
  Square root_;  // only if Cholesky fails: root_ root_ᵀ is the scaled matrix's pseudo-inverse
  std::vector<Column> null_space_;
};

template <class Square>
PsdSolver<Square>::PsdSolver(Square a) : scale_{diagonal_of(a)}, diagonal_{a.cols() == 1} {
  for (auto& x : scale_) x = x > 0 ? 1 / std::sqrt(x) : 0;
  if (diagonal_) return;
  a = scale_.asDiagonal() * a * scale_.asDiagonal();
  a.diagonal().setOnes();  // also where it was 0: scale_ keeps those coordinates out
  cholesky_.compute(a);
  reciprocal_condition_ = cholesky_.info() == Eigen::Success ? cholesky_.rcond() : 0;
  if (!(reciprocal_condition_ > 1e-11)) decompose(a);
}

template <class Square>
typename PsdSolver<Square>::Column PsdSolver<Square>::inverse_diagonal() const {
  if (diagonal_) return scale_.cwiseAbs2();
  Square root = root_;
  if (root.size() == 0)
    cholesky_.matrixU().solveInPlace(root.setIdentity(scale_.size(), scale_.size()));
  return scale_.cwiseAbs2().cwiseProduct(root.rowwise().squaredNorm());
}

template <class Square>
typename PsdSolver<Square>::Column PsdSolver<Square>::solve(const Column& b) const {
  Column x = scale_.cwiseProduct(b);
  if (root_.size() > 0) {
    x = root_ * Column{root_.transpose() * x};
  } else if (!diagonal_) {
    x = cholesky_.solve(x);
  }
  return without_null_space(scale_.cwiseProduct(x));
}

template <class Square>
Square PsdSolver<Square>::inverse() const {
  if (diagonal_) return scale_.cwiseAbs2();
  Square result = scale_.asDiagonal();
  if (root_.size() == 0) {
    cholesky_.solveInPlace(result);
    return scale_.asDiagonal() * result;
  }
  for (Index j = 0; j < result.cols(); ++j) result.col(j) = solve(Column::Unit(result.rows(), j));
  return result;
}

template <class Square>
void PsdSolver<Square>::decompose(const Square& scaled) {
  const Eigen::SelfAdjointEigenSolver<Square> spectrum{scaled};
  const Column& values = spectrum.eigenvalues();
  root_ = spectrum.eigenvectors();
  reciprocal_condition_ = 1;
  for (Index k = 0; k < values.size(); ++k) {
    if (const double share = values[k] / values[values.size() - 1]; share > 1e-13) {
      reciprocal_condition_ = std::min(reciprocal_condition_, share);
      root_.col(k) /= std::sqrt(values[k]);
      continue;
    }
    // Rounding error in a coordinate of tiny scale would otherwise swamp the true direction.
    Column null = root_.col(k);
    for (auto& x : null) x = std::abs(x) < 1e-12 ? 0 : x;
    null = without_null_space(without_null_space(scale_.cwiseProduct(null)));
    null_space_.push_back(null.normalized());
    root_.col(k).setZero();
  }
}

template <class Square>
typename PsdSolver<Square>::Column PsdSolver<Square>::without_null_space(Column x) const {
  for (const Column& null : null_space_) x -= null.dot(x) * null;
  return x;
}

/// The largest wᵀAw / wᵀBw, for two whole positive semi-definite matrices. It is infinite if B
/// misses a direction of A.
template <class Square>
double largest_ratio(const Square& a, const Square& b) {
  // A is bounded against A + B, even where B is singular. For a result κ, that ratio is κ / (1 +
  // κ).
  const Eigen::SelfAdjointEigenSolver<Square> axes{Square{a + b}};
  Eigen::VectorXd scales = axes.eigenvalues();
  const double rounding = 1e-13 * scales.maxCoeff();
  for (double& x : scales) x = x > rounding ? 1 / std::sqrt(x) : 0;
  const Square whiten = axes.eigenvectors() * scales.asDiagonal();
  const Square relative = whiten.transpose() * Square{a * whiten};
  const double ratio = Eigen::SelfAdjointEigenSolver<Square>{relative}.eigenvalues().maxCoeff();
  return ratio < 1 - 1e-10 ? ratio / (1 - ratio) : infinity;
}

#ifdef RPG_COMPILED
extern template class PsdSolver<Eigen::MatrixXd>;
extern template double largest_ratio(const Eigen::MatrixXd&, const Eigen::MatrixXd&);
#endif

}  // namespace rpg::detail
