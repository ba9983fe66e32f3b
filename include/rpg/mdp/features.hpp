#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <rpg/mdp/simulator.hpp>
#include <rpg/regression/rows.hpp>
#include <utility>

namespace rpg {

/// A feature vector that is 1 at `index` and 0 elsewhere.
struct OneHot {
  Index index = 0;
};

/// φ(s, a). Calling it gives an Eigen vector of `size()` doubles, or a OneHot. All threads call one
/// const object. The theorems ask for ‖φ‖ ≤ 1.
template <class F>
concept FeatureMap = requires(const F features, const typename F::State& state, int action) {
  { features.size() } -> std::convertible_to<Index>;
  { features.actions() } -> std::convertible_to<Index>;
  features(state, action);
  requires std::copy_constructible<F>;
};

namespace detail {

/// The place of (s, a) in any table with a row for each pair.
inline Index pair_index(Index state, Index action, Index states, Index actions) {
  require_index("a state", state, states);
  require_index("an action", action, actions);
  return state * actions + action;
}

/// Calls visit(index, value) for the non-zeros of a feature vector, in order.
template <class Phi, class Visit>
void for_each_non_zero(const Phi& phi, Index size, const Visit& visit) {
  if constexpr (std::same_as<Phi, OneHot>) {
    require_index("a one-hot feature", phi.index, size);
    visit(phi.index, 1.0);
  } else {
    require_size("a feature vector", phi.size(), size);
    for (Index j = 0; j < size; ++j) {
      if (phi[j] != 0) visit(j, phi[j]);
    }
  }
}

template <FeatureMap F, Simulator M>
void require_match(const F& features, const M& mdp) {
  static_assert(std::same_as<typename F::State, StateOf<M>>,
                "rpg: the features and the simulator must have the same type of state");
  const auto require_same = [](const char* what, Index ours, Index theirs) {
    if (ours != theirs) refuse("the features are for ", ours, what, ", but the MDP has ", theirs);
  };
  require_same(" actions", features.actions(), mdp.actions());
  if constexpr (Finite<F> && Finite<M>) require_same(" states", features.states(), mdp.states());
}

/// A row φ(s, a) for each element of `pairs`, which have a `state` and an `action`.
template <FeatureMap F, class Pairs>
SparseRows feature_rows(const F& features, const Pairs& pairs) {
  SparseRows rows(std::ssize(pairs), features.size());
  rows.reserve(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) {
    rows.startVec(i);
    for_each_non_zero(features(pairs[i].state, pairs[i].action), features.size(),
                      [&](Index j, double value) { rows.insertBack(i, j) = value; });
  }
  rows.finalize();
  return rows;
}

/// Returns use(rows), with the rows made dense if that is the faster form.
template <class Use>
auto in_faster_form(const SparseRows& rows, const Use& use) {
  const bool sparse = rows.nonZeros() <= rows.rows() * std::max<Index>(4, rows.cols() / 10);
  return sparse ? use(rows) : use(Eigen::MatrixXd{rows});
}

}  // namespace detail

/// A feature for each state and action, so that any Q function is linear.
class OneHotFeatures {
 public:
  using State = Index;

  OneHotFeatures(Index states, Index actions);

  Index states() const { return states_; }
  Index actions() const { return actions_; }
  Index size() const { return states_ * actions_; }
  OneHot operator()(Index state, int action) const {
    return {detail::pair_index(state, action, states_, actions_)};
  }

 private:
  Index states_;
  Index actions_;
};

/// φ(s, a) is row s × actions + a of a matrix. Copies share it.
class MatrixFeatures {
 public:
  using State = Index;

  MatrixFeatures(const Eigen::MatrixXd& rows, Index actions);

  Index states() const { return columns_->cols() / actions_; }
  Index actions() const { return actions_; }
  Index size() const { return columns_->rows(); }
  auto operator()(Index state, int action) const {
    return columns_->col(detail::pair_index(state, action, states(), actions_));
  }

 private:
  std::shared_ptr<const Eigen::MatrixXd> columns_;
  Index actions_;
};

namespace detail {

/// A callable as a FeatureMap.
template <class StateType, class Function>
class FunctionFeatures {
 public:
  using State = StateType;

  FunctionFeatures(Index size, Index actions, Function function)
      : size_{size}, actions_{actions}, function_{std::move(function)} {
    require_in("the number of features", size, at_least_one);
    require_in("actions", actions, at_least_one);
  }

  Index actions() const { return actions_; }
  Index size() const { return size_; }
  decltype(auto) operator()(const State& state, int action) const {
    return function_(state, action);
  }

 private:
  Index size_;
  Index actions_;
  Function function_;
};

}  // namespace detail

/// Features over any state type: function(state, action) gives `size` numbers, or a OneHot.
template <class State, std::invocable<const State&, int> Function>
detail::FunctionFeatures<State, Function> make_features(Index size, Index actions,
                                                        Function function) {
  return {size, actions, std::move(function)};
}

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/mdp/features.ipp>
#endif
