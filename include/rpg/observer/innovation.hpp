#pragma once

#include <bitset>
#include <cmath>
#include <numbers>
#include <rpg/model/group.hpp>
#include <type_traits>

namespace rpg::detail {

/// log N(error; 0, variance)
inline double log_normal_density(double error, double variance) {
  return -(error * error / variance + std::log(2 * std::numbers::pi * variance)) / 2;
}

/// The readings' distance e from their prediction, which is normal with covariance S, of which only
/// some readings are used. The sweep operator (Goodnight, 1979) adds or removes one in O(n²).
class Innovation {
 public:
  /// At first no reading is used.
  Innovation(const GroupVector& errors, const GroupMatrix& covariance) : size_{errors.size()} {
    swept_.setZero(Group::most, size_).topRows(size_) = covariance;
    errors_.setZero().head(size_) = errors;
  }

  bool uses(Index j) const { return used_[j]; }
  Index count() const { return static_cast<Index>(used_.count()); }

  /// Starts to use a reading, or stops.
  void toggle(Index j) {
    with_padded_size([&](auto rows) { sweep<rows()>(j); });
    used_.flip(j);
  }

  /// The variance of a reading, given the other readings that are used.
  double variance(Index j) const { return used_[j] ? -1 / swept_(j, j) : swept_(j, j); }
  /// Its distance from what they predict.
  double residual(Index j) const { return used_[j] ? errors_[j] * variance(j) : errors_[j]; }

  /// eᵀ S⁻¹ e, over the readings that are used.
  double distance() const { return distance_; }
  double log_density() const {
    const double constant = static_cast<double>(count()) * std::log(2 * std::numbers::pi);
    return -(distance_ + std::log(determinant_) + constant) / 2;
  }

  /// S⁻¹ e, with 0 for a reading that is not used.
  GroupVector weighted_errors() const {
    GroupVector result = errors_.head(size_);
    for (Index j = 0; j < result.size(); ++j) result[j] = used_[j] ? result[j] : 0;
    return result;
  }

  /// S⁻¹ v, likewise.
  GroupVector solve(const GroupVector& v) const {
    GroupVector result(size_);
    with_padded_size([&](auto rows) {
      Eigen::Vector<double, rows()> sum = decltype(sum)::Zero();
      for (Index j = 0; j < size_; ++j)
        sum -= (used_[j] ? v[j] : 0) * swept_.col(j).template head<rows()>();
      for (Index j = 0; j < size_; ++j) result[j] = used_[j] ? sum[j] : 0;
    });
    return result;
  }

 private:
  /// Columns of a size that the compiler knows are several times as fast, even when padded.
  template <class Visit>
  void with_padded_size(const Visit& visit) const {
    if (size_ <= 8) return visit(std::integral_constant<int, 8>{});
    if (size_ <= 16) return visit(std::integral_constant<int, 16>{});
    if (size_ <= 24) return visit(std::integral_constant<int, 24>{});
    return visit(std::integral_constant<int, Group::most>{});
  }

  template <int Rows>
  void sweep(Index j) {
    const double pivot = swept_(j, j);
    const double inverse = 1 / pivot;
    const double sign = used_[j] ? -1 : 1;
    const double error = errors_[j];
    const Eigen::Vector<double, Rows> column = swept_.col(j).head<Rows>();
    for (Index i = 0; i < size_; ++i) {
      swept_.col(i).head<Rows>() -= inverse * column[i] * column;
      swept_(j, i) = sign * inverse * column[i];
    }
    swept_.col(j).head<Rows>() = sign * inverse * column;
    swept_(j, j) = -inverse;
    errors_.head<Rows>() -= inverse * error * column;
    errors_[j] = sign * inverse * error;
    distance_ += inverse * error * error;
    determinant_ *= std::abs(pivot);
  }

  Index size_;
  Eigen::Matrix<double, Group::most, Eigen::Dynamic, Eigen::ColMajor, Group::most, Group::most>
      swept_;
  Eigen::Vector<double, Group::most> errors_;
  std::bitset<Group::most> used_;
  double distance_ = 0;
  double determinant_ = 1;
};

}  // namespace rpg::detail
