#pragma once

#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <string>

namespace rpg::detail {

/// Keeps count of what the defences take from the rewards, and says when that changes the decision.
/// The data cannot tell a rare truth from a lie, but the user may be able to.
class Stakes {
 public:
  /// What became of a batch's rewards. Each vector has a number for each step.
  struct Rewards {
    const Eigen::VectorXd& recorded;  ///< NaN for one that is certainly false.
    const Eigen::VectorXd& mended;
    const Eigen::VectorXd& predicted;
    const Eigen::VectorXd& weights;  ///< Below 1 where an episode's rewards were doubted.
  };

  /// Takes in a batch. It returns the warning the first time that it is due, and else nothing.
  std::string add(const Rewards& rewards);

  void serialize(Archive& archive);

 private:
  /// The sums over the steps, of the batches that lost anything. With r a recorded reward, m the
  /// mended one, p the prediction and w the weight, these are of:
  enum Sum {
    one,
    r,
    r_squared,
    m,
    p,
    r_times_p,
    p_squared,
    w,
    w_times_m,
    w_times_m_squared,
    count
  };

  bool changes_the_decision() const;

  Eigen::ArrayXd sums_ = Eigen::ArrayXd::Zero(count);
  double origin_ = 0;  // The rewards are measured from here, so that their squares lose no digits.
  Index warnings_ = 0;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/filter/stakes.ipp>
#endif
