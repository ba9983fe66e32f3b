#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/scores.hpp>

namespace rpg {

/// How the natural gradient is solved for.
struct CgOptions {
  Index steps = 10;
  double damping = 0.1;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("steps", steps, detail::at_least_one,
           "The iterations of conjugate gradient for the natural gradient.");
    option("damping", damping, detail::non_negative,
           "What is added to the diagonal of the Fisher matrix.");
  }

  void validate() const { detail::check_ranges(*this, "cg."); }
};

namespace detail {

struct NaturalGradient {
  Vector gradient;   ///< g = Gᵀ (w ∘ advantages) / Σw
  Vector direction;  ///< x with (F + damping I) x ≈ g, where F = Gᵀ diag(w) G / Σw
};

/// Regresses the advantages on the scores, starting from `guess`.
NaturalGradient natural_gradient(const Scores& scores, const Vector& advantages,
                                 const Vector& weights, const CgOptions& cg, Vector guess);

}  // namespace detail
}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/policy/natural_gradient.ipp>
#endif
