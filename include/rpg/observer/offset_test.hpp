#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/model/group.hpp>
#include <rpg/observer/hypothesis.hpp>
#include <rpg/observer/innovation.hpp>

namespace rpg::detail {

/// The generalised likelihood ratio test of Willsky and Jones (1976), for an offset that has crept
/// into a sensor that is believed. An offset b in sensor j that grows by γ b in a step gives the
/// innovation e the mean b d, where d is column j of (1 + γ) I − F. With g = Σ dᵀ S⁻¹ e and
/// h = Σ dᵀ S⁻¹ d over the recent steps, b is about g / h, and the log likelihood ratio is g² / 2h.
class OffsetTest {
 public:
  static constexpr Index refresh_every = 8;  // steps

  struct Suspect {
    Index channel;
    double offset;
    double variance;
  };

  void reset(Index size) { score_ = information_ = step_information_ = GroupVector::Zero(size); }

  /// Finds dᵀ S⁻¹ d, which needs all of F, and so serves for a few steps.
  void refresh(const Innovation& innovation, const GroupMatrix& jacobian) {
    for (Index j = 0; j < score_.size(); ++j) {
      GroupVector signature = -jacobian.col(j);
      signature[j] += 1 + growth;
      step_information_[j] = signature.dot(innovation.solve(signature));
    }
  }

  /// `pulled_back` is Fᵀ S⁻¹ e. A step with large errors counts for less, as under Student's t.
  void add(const Innovation& innovation, const GroupVector& pulled_back,
           const SensorStates& states) {
    constexpr double forgetting = 0.9;
    constexpr double nu = 5;
    const double weight = std::min(
        1.0, (nu + static_cast<double>(innovation.count())) / (nu + innovation.distance()));
    const GroupVector scores = (1 + growth) * innovation.weighted_errors() - pulled_back;
    score_ *= forgetting;
    information_ *= forgetting;
    for (Index j = 0; j < score_.size(); ++j) {
      if (states[j] == SensorState::offset) score_[j] = information_[j] = 0;
      if (states[j] != SensorState::sound || !innovation.uses(j)) continue;
      score_[j] += weight * scores[j];
      information_[j] += weight * step_information_[j];
    }
  }

  /// The sensor whose offset is likeliest, if that is both significant and large enough to matter.
  std::optional<Suspect> suspect() const {
    double largest = 16;                   // four standard errors
    constexpr double least_offset = 0.15;  // The model itself errs by up to about this much.
    std::optional<Suspect> found;
    for (Index j = 0; j < score_.size(); ++j) {
      const double offset = score_[j] / information_[j];
      if (!(offset * score_[j] > largest && std::abs(offset) > least_offset)) continue;
      largest = offset * score_[j];
      // The model is not linear, so b is only a first guess.
      const double guess = std::clamp(offset, -3.0, 3.0);
      found = {j, guess, 1 / information_[j] + guess * guess / 4};
    }
    return found;
  }

 private:
  static constexpr double growth = 0.03;  // γ

  GroupVector step_information_;
  GroupVector score_;
  GroupVector information_;
};

}  // namespace rpg::detail
