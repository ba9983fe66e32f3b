#pragma once

#include <algorithm>
#include <rpg/core/errors.hpp>
#include <rpg/filter/filter.hpp>

namespace rpg {

/// The paper's filtered conjugate gradient, which makes TRPO into FPG. Each round regresses the
/// advantages on the scores and cuts the ε/2 of the steps whose residuals stand out most.
///
/// It stops corruption that is loud and covers under 2ε of each batch's steps. It does not stop
/// corrupt episodes that fill more of a batch, corrupt observations, or a quiet adversary.
struct FilteredCg {
  double eps = 0.01;  ///< ε: a bound on the corrupt share of the steps.
  Index rounds = 4;

  void validate() const {
    detail::require_in("rounds", rounds, detail::at_least_one);
    detail::require_in("eps", eps, {'[', 0, std::min(1.0, 2 / static_cast<double>(rounds)), ')'});
  }

  void inspect(const Evidence& evidence, Verdict& verdict) const;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/filter/filtered_cg.ipp>
#endif
