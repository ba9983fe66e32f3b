#include "support/dense.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace dense {

using Spectrum = Eigen::SelfAdjointEigenSolver<MatrixXd>;

Eigenpairs eigenpairs(const MatrixXd& symmetric) {
  const Spectrum spectrum{symmetric};
  return {spectrum.eigenvalues(), spectrum.eigenvectors()};
}

MatrixXd gram(const MatrixXd& rows) { return rows.transpose().lazyProduct(rows); }

VectorXd natural_gradient(const MatrixXd& g, const VectorXd& advantages, const VectorXd& weights,
                          double damping) {
  const VectorXd roots = (weights / weights.sum()).cwiseSqrt();
  const MatrixXd rows = roots.asDiagonal() * g;
  const VectorXd gradient = rows.transpose().lazyProduct(roots.cwiseProduct(advantages));
  const Spectrum fisher{gram(rows)};
  VectorXd along = fisher.eigenvectors().transpose().lazyProduct(gradient);
  along.array() /= fisher.eigenvalues().array() + damping;
  return fisher.eigenvectors().lazyProduct(along);
}

VectorXd filter(const MatrixXd& g, const VectorXd& advantages, Index cut_each_round,
                double damping) {
  VectorXd kept = VectorXd::Ones(g.rows());
  for (int round = 0; round < 4; ++round) {
    const VectorXd x = natural_gradient(g, advantages, kept, damping);
    const VectorXd misfit = (g.lazyProduct(x) - advantages).cwiseProduct(kept);
    MatrixXd residuals = misfit.asDiagonal() * g;
    const VectorXd mean = residuals.colwise().sum().transpose() / kept.sum();
    residuals -= kept.lazyProduct(mean.transpose());
    const VectorXd top = Spectrum{gram(residuals)}.eigenvectors().col(g.cols() - 1);
    VectorXd tau = residuals.lazyProduct(top).cwiseAbs2();
    for (Index k = 0; k < cut_each_round; ++k) {
      const Index worst = std::max_element(tau.begin(), tau.end()) - tau.begin();
      kept[worst] = tau[worst] = 0;
    }
  }
  return kept;
}

}  // namespace dense
