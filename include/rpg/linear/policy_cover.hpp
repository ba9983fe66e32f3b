#pragma once

#include <memory>
#include <rpg/core/archive.hpp>
#include <rpg/linear/design.hpp>
#include <rpg/linear/exploring.hpp>
#include <rpg/linear/mixture.hpp>
#include <rpg/linear/sampler.hpp>
#include <rpg/regression/moments.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace rpg::detail {

/// The policies that PC-PG has found, and where they go. It alternates between `measure` and `add`.
///
/// The paper's cover plays its policies equally often, and is measured as a whole. A balanced one
/// measures each policy alone, and weighs them so that no direction is left with few episodes.
template <FeatureMap F>
class PolicyCover {
 public:
  using State = typename F::State;
  using Policies = Mixture<Mixture<ExploringPolicy<F>>>;

  PolicyCover(const F& features, bool is_balanced, double threshold, double ridge)
      : features_{features},
        is_balanced_{is_balanced},
        threshold_{threshold},
        ridge_{ridge},
        policies_{{Mixture<ExploringPolicy<F>>{{ExploringPolicy<F>{SoftmaxPolicy<F>{features}}}}}} {
  }

  const Policies& policies() const { return policies_; }
  Index size() const { return std::ssize(policies_.components()); }
  bool lacks_weights() const { return is_balanced_ && std::ssize(covariances_) < size(); }

  /// The policies whose pairs `measure` needs.
  Policies to_measure() const {
    return is_balanced_ ? Policies{{policies_.components().back()}} : policies_;
  }

  /// No filter is needed, since φ is bounded whatever the pair.
  void measure(const QBatch<State>& batch) {
    covariances_.resize(size());
    covariances_.back() =
        in_faster_form(feature_rows(features_, batch.samples),
                       [](const auto& phi) {
                         return moments<double>(phi, all_of(phi.rows()), unweighted,
                                                Eigen::VectorXd::Zero(phi.cols()))
                             .outer;
                       }) /
        static_cast<double>(batch.samples.size());
    weigh(size());
  }

  /// From Σ = λI + the sum of the policies' covariances.
  std::shared_ptr<const Novelty<F>> novelty() const {
    Eigen::VectorXd weights = Eigen::VectorXd::Ones(size());
    if (!is_balanced_)
      weights = static_cast<double>(size()) * Eigen::VectorXd::Unit(size(), size() - 1);
    return std::make_shared<const Novelty<F>>(
        features_, weighted_sum(first(size()), weights, ridge_), threshold_);
  }

  /// Adds the mixture of a round's iterates, which explore by the present `novelty`.
  void add(std::span<const SoftmaxPolicy<F>> iterates) {
    const std::shared_ptr<const Novelty<F>> bonus = novelty();
    std::vector<ExploringPolicy<F>> exploring;
    for (const SoftmaxPolicy<F>& iterate : iterates) exploring.emplace_back(iterate, bonus);
    policies_.add(Mixture<ExploringPolicy<F>>{std::move(exploring)});
  }

  void serialize(Archive& archive) {
    Index is_balanced = is_balanced_ ? 1 : 0;
    archive.count("is_balanced", is_balanced, 1);
    if ((is_balanced == 1) != is_balanced_) refuse("it was saved with another value of `plain`");
    Index rounds = size() - 1;
    archive.count("rounds", rounds, limits::iterates);
    Index measured = std::ssize(covariances_);
    archive.count("measured", measured, rounds + 1);
    if (measured < rounds) refuse("a round of its cover has no covariance");
    if (archive.restoring()) *this = {features_, is_balanced_, threshold_, ridge_};
    covariances_.resize(measured);

    for (Index n = 0; n < measured; ++n) {
      Archive round = archive.section(std::to_string(n));
      Index columns = covariances_[n].cols();
      round.count("columns", columns, features_.size());
      covariances_[n].resize(features_.size(), columns == 1 ? 1 : features_.size());
      round("covariance", covariances_[n]);
      if (archive.restoring() && n + 1 == measured) weigh(measured);
      if (n == rounds) break;
      std::vector<SoftmaxPolicy<F>> iterates;
      if (!archive.restoring()) {
        for (const auto& policy : policies_.components()[n + 1].components())
          iterates.push_back(policy.softmax());
      }
      serialize_iterates(round, features_, iterates);
      if (archive.restoring()) add(iterates);
    }
  }

 private:
  std::span<const Eigen::MatrixXd> first(Index count) const {
    return std::span{covariances_}.first(count);
  }

  void weigh(Index count) {
    if (is_balanced_) policies_.set_weights(balanced_weights(first(count), ridge_));
  }

  F features_;
  bool is_balanced_;
  double threshold_;
  double ridge_;
  Policies policies_;
  std::vector<Eigen::MatrixXd> covariances_;  // what `measure` found, after each policy was added
};

}  // namespace rpg::detail
