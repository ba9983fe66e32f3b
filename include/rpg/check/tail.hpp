#pragma once

#include <array>
#include <vector>

namespace rpg::detail::logs {

/// Finds the size from which a standardised error is more likely a fault than a sensor's own way.
///
/// This is Efron's two-groups model (2004), with an empirical null. The honest errors follow
/// Student's t, so a heavy tail that grows smoothly out of the bulk counts as honest. The faults
/// are a share whose sizes are uniform in their logarithm.
class TailFit {
 public:
  TailFit();

  /// Fits the t's scale and degrees of freedom, and the share of faults, to the sizes of errors.
  double least_false_size(const std::vector<double>& sizes) const;

 private:
  /// Sizes are counted in bins of equal ratio. The first has all sizes under 1.
  static constexpr int bins = 160;
  static constexpr double width = 0.06;  // in the logarithm

  struct Null {
    std::array<double, bins> shares{};
    double log_prior = 0;
  };

  static double size_of(int bin);
  static int bin_of(double size);
  static Null student(double nu, double scale);

  std::vector<Null> nulls_;
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/tail.ipp>
#endif
