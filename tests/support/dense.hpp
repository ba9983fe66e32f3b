#pragma once

// The oracle: the paper's formulas written out in double, with the whole score matrix. It shares no
// arithmetic with the library.

#include <cmath>
#include <numbers>
#include <rpg/core/types.hpp>
#include <rpg/policy/activation.hpp>
#include <vector>

namespace dense {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

struct Policy {
  enum class Head { learned_std, fixed_std, categorical };

  std::vector<Index> widths;  // inputs, hidden layers, outputs
  Head head;
  double fixed_log_std = -0.5;
  rpg::Activation activation = rpg::Activation::tanh;

  double activate(double x) const {
    if (activation == rpg::Activation::tanh) return std::tanh(x);
    return x > 0 ? x : activation == rpg::Activation::elu ? std::expm1(x) : 0;
  }

  VectorXd outputs(const VectorXd& theta, VectorXd x) const {
    Index at = 0;
    for (std::size_t l = 1; l < widths.size(); ++l) {
      VectorXd y = VectorXd::Zero(widths[l]);
      for (const double input : x) {
        for (double& output : y) output += theta[at++] * input;
      }
      for (double& output : y) {
        output += theta[at++];
        if (l + 1 < widths.size()) output = activate(output);
      }
      x = y;
    }
    return x;
  }

  double sigma(const VectorXd& theta, Index i) const {
    if (head == Head::fixed_std) return std::exp(fixed_log_std);
    return std::exp(theta[theta.size() - widths.back() + i]);
  }

  double log_probability(const VectorXd& theta, const VectorXd& x, const VectorXd& action) const {
    const VectorXd y = outputs(theta, x);
    double sum = 0;
    if (head == Head::categorical) {
      for (const double logit : y) sum += std::exp(logit);
      return y[static_cast<Index>(action[0])] - std::log(sum);
    }
    for (Index i = 0; i < y.size(); ++i) {
      const double s = sigma(theta, i);
      sum -=
          std::pow((action[i] - y[i]) / s, 2) / 2 + std::log(s * std::sqrt(2 * std::numbers::pi));
    }
    return sum;
  }

  double entropy(const VectorXd& theta, const VectorXd& x) const {
    double sum = 0;
    for (Index i = 0; i < widths.back(); ++i) {
      if (head == Head::categorical) {
        const double log_p =
            log_probability(theta, x, VectorXd::Constant(1, static_cast<double>(i)));
        sum -= std::exp(log_p) * log_p;
      } else {
        sum += std::log(sigma(theta, i) * std::sqrt(2 * std::numbers::pi * std::numbers::e));
      }
    }
    return sum;
  }

  double kl(const VectorXd& from, const VectorXd& to, const VectorXd& x) const {
    const VectorXd shift = outputs(to, x) - outputs(from, x);
    double sum = 0;
    for (Index i = 0; i < shift.size(); ++i) {
      if (head == Head::categorical) {
        const VectorXd choice = VectorXd::Constant(1, static_cast<double>(i));
        const double log_p = log_probability(from, x, choice);
        sum += std::exp(log_p) * (log_p - log_probability(to, x, choice));
      } else {
        const double s = sigma(from, i);
        const double t = sigma(to, i);
        sum += std::log(t / s) + (s * s + shift[i] * shift[i]) / (2 * t * t) - 0.5;
      }
    }
    return sum;
  }

  /// A row for each sample, by central differences.
  MatrixXd scores(const rpg::Vector& parameters, const rpg::Matrix& inputs,
                  const rpg::Matrix& actions) const {
    constexpr double h = 1e-7;
    VectorXd theta = parameters.cast<double>();
    MatrixXd g(inputs.cols(), theta.size());
    for (Index i = 0; i < g.rows(); ++i) {
      const VectorXd x = inputs.col(i).cast<double>();
      const VectorXd action = actions.col(i).cast<double>();
      for (Index j = 0; j < g.cols(); ++j) {
        theta[j] = parameters[j] + h;
        const double above = log_probability(theta, x, action);
        theta[j] = parameters[j] - h;
        g(i, j) = (above - log_probability(theta, x, action)) / (2 * h);
        theta[j] = parameters[j];
      }
    }
    return g;
  }
};

/// The eigenvalues in rising order, and a column for each one's eigenvector.
struct Eigenpairs {
  VectorXd values;
  MatrixXd vectors;
};

Eigenpairs eigenpairs(const MatrixXd& symmetric);

MatrixXd gram(const MatrixXd& rows);

/// The exact solution of (F + damping I) x = g over the rows with weight.
VectorXd natural_gradient(const MatrixXd& g, const VectorXd& advantages, const VectorXd& weights,
                          double damping);

/// The kept set of the paper's filtered conjugate gradient, as weights of 0 and 1.
VectorXd filter(const MatrixXd& g, const VectorXd& advantages, Index cut_each_round,
                double damping);

}  // namespace dense
