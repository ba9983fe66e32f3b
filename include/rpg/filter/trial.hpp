#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <rpg/filter/filter.hpp>
#include <rpg/filter/profile.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace rpg {

/// The least and the most that a step's honest reward can be.
struct RewardRange {
  double low = 0;
  double high = 0;
};

namespace detail {

/// EpisodeGuard's rules, applied to one batch. Each compares with what is `usual` in the recent
/// batches, and with the `latest` of them, so as to keep up with a learner that improves. It is a
/// view: the arguments must outlive it.
class Trial {
 public:
  /// Cuts what needs no comparison.
  Trial(const Evidence& evidence, Verdict& verdict, std::optional<RewardRange> range)
      : evidence_{evidence}, verdict_{verdict}, range_{range} {
    for (Index e = 0; e < evidence.batch.size(); ++e) {
      const Episode& episode = evidence.batch[e];
      Case c{
          {Spread::of(episode.rewards.transpose()), Spread::of(episode.observations.cast<double>()),
           static_cast<double>(episode.steps())},
          e};
      c.value = steps_of(c, evidence.values).norm() / std::sqrt(c.length);
      if (steps_of(c, evidence.advantages).hasNaN() || !c.observation.width.allFinite()) {
        verdict.scale_episode(e, 0, "not finite");
      } else if (range && (episode.rewards.minCoeff() < range->low ||
                           episode.rewards.maxCoeff() > range->high)) {
        verdict.scale_episode(e, 0, "a reward is out of range");
      } else {
        cases_.push_back(std::move(c));
      }
    }
  }

  bool empty() const { return cases_.empty(); }
  Profile typical() const { return detail::typical({cases_.begin(), cases_.end()}); }

  void cut_all(std::string_view reason) {
    cut_if(reason, [](const Case& /*any*/) { return true; });
  }

  /// An honest surprise is rare, within its episode and among the episodes.
  void judge_rewards(const Profile& usual, const Profile& latest) {
    if (range_) return;
    double low = infinity;
    double high = -infinity;
    for (const Spread* reward : {&usual.reward, &latest.reward}) {
      const double centre = reward->centre[0];
      const double reach = std::max(wide * reward->width[0], std::abs(centre));
      low = std::min({low, centre - reach, wide * centre});
      high = std::max({high, centre + reach, wide * centre});
    }
    if (low == high) return;  // all rewards have been 0, so any other is news
    cut_if("most rewards are far from the usual", [&](const Case& c) {
      const auto rewards = evidence_.batch[c.episode].rewards.array();
      return rewards.size() >= 3 && 2 * (rewards < low || rewards > high).count() > rewards.size();
    });
    const auto loud = [&](const Case& c) { return c.reward.distance(0, 0) > wide * (high - low); };
    if (std::all_of(cases_.begin(), cases_.end(), loud)) cut_all("no episode has ordinary rewards");
  }

  /// The networks see clipped observations, so a strange one can harm only the normaliser. It may
  /// be the very state that the policy should seek, and is cut only if it is absurd.
  void judge_observations(const Profile& usual, const Profile& latest) {
    const Eigen::ArrayXd widths = usual.observation.width.max(latest.observation.width);
    const double any_width = middle(widths, [](double width) { return width; });
    for (Case& c : cases_) {
      for (Index j = 0; j < widths.size(); ++j) {
        const double width = widths[j] > 0 ? widths[j] : any_width > 0 ? any_width : 1;
        const double far = c.observation.distance(j, usual.observation.centre[j]) / width;
        if (far <= c.strangeness) continue;
        c.strangeness = far;
        c.strangest = j;
      }
    }
    if (empty()) return;
    const double known = std::max(usual.strangeness, latest.strangeness);
    const double limit = wide * std::max(1.0, known > 0 ? known : middle(cases_, [](const Case& c) {
                                           return c.strangeness;
                                         }));
    std::erase_if(cases_, [&](Case& c) {
      if (c.strangeness <= limit) return false;
      const std::string reason =
          "observation " + std::to_string(c.strangest) + " is far from the usual";
      const double share = limit / c.strangeness;
      if (share < absurd) verdict_.scale_episode(c.episode, 0, reason);
      verdict_.scale_observations(c.episode, share * share, reason);
      c.ordinary = share > 0.5;
      c.strangeness = limit;
      return share < absurd;
    });
  }

  /// Scales each episode down to the length and the pull that are allowed.
  void judge_pull(const Profile& usual, const Profile& latest, double max_pull) {
    if (empty()) return;
    measure_pull();
    if (empty()) return;
    const auto known = [&](double Profile::*part) {
      const double size = std::max(usual.*part, latest.*part);
      return size > 0 ? size : middle_positive(part);
    };
    const double length = known(&Profile::length);
    const double longest = max_pull * max_pull * length;  // pull grows as √length
    const double advantage = known(&Profile::advantage);
    const double gradient = known(&Profile::gradient);
    const double value = middle(cases_, [](const Case& c) { return c.value; });
    // What one surprising reward of size 1 adds to the norm of the advantages, about.
    const double decay = std::min(0.995, evidence_.advantage_decay);
    const double echo = 1 / std::sqrt(1 - decay * decay);
    const double stated = range_ ? echo * std::max(-range_->low, range_->high) : 0;
    const auto rare = std::count_if(cases_.begin(), cases_.end(), [&](const Case& c) {
      return c.peaked && c.advantage > max_pull * advantage;
    });

    for (Case& c : cases_) {
      double allowed = std::max(max_pull * advantage, stated);
      if (c.peaked) {  // Together these may pull as hard as the rest of the batch.
        const double others =
            static_cast<double>(cases_.size()) / std::max(1.0, static_cast<double>(rare));
        allowed = std::max(allowed, advantage * std::sqrt(others));
      }
      if (evidence_.batch[c.episode].terminated) {  // A fall may lose all that was expected.
        allowed = std::max(allowed, echo * value);
      }
      // Lasting longer earns the usual reward for longer, as far ahead as an advantage looks.
      const double extra_steps = std::min(c.length - length, 2 / (1 - decay));
      allowed = std::max(allowed, echo * extra_steps * std::abs(usual.reward.centre[0]));
      double weight = 1;
      const auto limit = [&](double& size, double most, std::string_view reason) {
        if (weight * size > most) {
          verdict_.scale_episode(c.episode, most / (weight * size), reason);
          weight = most / size;
        }
        size = std::min(size, most);
      };
      limit(c.length, longest, "much longer than usual");
      limit(c.advantage, allowed, "advantages much larger than usual");
      if (advantage > 0)
        limit(c.gradient, allowed / advantage * gradient, "gradient much larger than usual");
    }
  }

  /// What to remember of the batch: nothing, if it had no ordinary episode.
  std::optional<Profile> accepted() const {
    std::vector<Profile> ordinary;
    for (const Case& c : cases_) {
      if (c.ordinary) ordinary.push_back(c);
    }
    if (ordinary.empty()) return {};
    return detail::typical(ordinary);
  }

 private:
  static constexpr double wide = 4;           // times the usual is no longer usual
  static constexpr double absurd = 1 / 250.;  // so 1000 times the usual

  /// An episode that has not been cut.
  struct Case : Profile {
    Index episode = 0;
    Index strangest = 0;  ///< The number in its observations that lies furthest out.
    bool ordinary = true;
    bool peaked = false;  ///< One reward makes up a quarter of its rewards' variance.
  };

  Eigen::VectorBlock<const Eigen::VectorXd> steps_of(const Case& c,
                                                     const Eigen::VectorXd& all) const {
    return all.segment(evidence_.batch.first_step(c.episode), evidence_.batch[c.episode].steps());
  }

  template <class Test>
  void cut_if(std::string_view reason, const Test& test) {
    std::erase_if(cases_, [&](const Case& c) {
      const bool cut = test(c);
      if (cut) verdict_.scale_episode(c.episode, 0, reason);
      return cut;
    });
  }

  void measure_pull() {
    // Not their means: those of a few short falls would make every sound episode look extreme.
    const double baseline = middle(cases_, [&](const Case& c) {
      return middle(steps_of(c, evidence_.advantages), std::identity{});
    });
    Vector directions = Vector::Zero(evidence_.batch.steps());  // of length 1, to fit in a float
    for (Case& c : cases_) {
      const Eigen::VectorXd centred = steps_of(c, evidence_.advantages).array() - baseline;
      c.advantage = centred.norm();
      directions.segment(evidence_.batch.first_step(c.episode), centred.size()) =
          centred.normalized().cast<float>();
      const auto rewards = evidence_.batch[c.episode].rewards.array();
      const double peak = (rewards - c.reward.centre[0]).abs().maxCoeff();
      c.peaked = c.length < 3 || 2 * peak > c.reward.width[0] * std::sqrt(c.length) * (1 + 1e-9);
    }
    const Vector norms = evidence_.scores.episode_norms(directions, evidence_.batch);
    for (Case& c : cases_) c.gradient = c.advantage * norms[c.episode];
    cut_if("not finite", [](const Case& c) { return !std::isfinite(c.gradient); });
  }

  /// Where most episodes have no pull at all, as before a first reward, the others set the scale.
  double middle_positive(double Profile::*part) const {
    std::vector<double> sizes;
    for (const Case& c : cases_) {
      if (c.*part > 0) sizes.push_back(c.*part);
    }
    return sizes.empty() ? 0 : middle(sizes, [](double size) { return size; });
  }

  const Evidence& evidence_;
  Verdict& verdict_;
  std::optional<RewardRange> range_;
  std::vector<Case> cases_;
};

}  // namespace detail
}  // namespace rpg
