#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/replay/window.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE Batch Window::followed_by(const Batch& batch) const {
  std::vector<Episode> all = episodes_;
  all.insert(all.end(), batch.begin(), batch.end());
  return Batch{std::move(all)};
}

RPG_INLINE void Window::add(const Batch& batch, std::vector<Cut>& cuts, RepairReport& repairs) {
  const Index earlier = std::ssize(episodes_);
  for (Episode episode : batch) {
    if (valid_remainders(episode).size() == 0) episode.remainders.resize(0, 0);
    episodes_.push_back(std::move(episode));
  }
  steps_ += batch.steps();
  was_cut_.resize(episodes_.size());
  std::erase_if(cuts, [&](const Cut& cut) { return was_cut_[cut.episode]; });
  for (Cut& cut : cuts) {
    was_cut_[cut.episode] = true;
    cut.episode -= earlier;
  }

  if (!repairs.mended.empty())
    repairs.mended.erase(repairs.mended.begin(), repairs.mended.end() - batch.steps());
  for (Finding& finding : repairs.findings) {
    for (const Finding& known : reported_.findings) {
      if (known.channel == finding.channel && known.anomaly == finding.anomaly)
        finding.steps -= known.steps;
    }
  }
  std::erase_if(repairs.findings, [](const Finding& finding) { return finding.steps <= 0; });
  for (const Finding& finding : repairs.findings) reported_.add(finding);
}

RPG_INLINE void Window::serialize(Archive& archive, Index observation_size, Index action_size) {
  serialize_shapes(archive, observation_size, action_size);
  serialize_joined(archive, "observations", &Episode::observations);
  serialize_joined(archive, "remainders", &Episode::remainders);
  serialize_joined(archive, "actions", &Episode::actions);
  serialize_joined(archive, "rewards", &Episode::rewards);
  serialize_findings(archive, observation_size);
}

/// A row for each episode: its steps, and whether it terminated, has remainders and was cut.
RPG_INLINE void Window::serialize_shapes(Archive& archive, Index observation_size,
                                         Index action_size) {
  Index count = std::ssize(episodes_);
  archive.count("size", count, most_steps);
  Table table(count, 4);
  for (Index e = 0; e < count && !archive.restoring(); ++e) {
    table(e, 0) = episodes_[e].steps();
    table(e, 1) = episodes_[e].terminated ? 1 : 0;
    table(e, 2) = episodes_[e].remainders.size() > 0 ? 1 : 0;
    table(e, 3) = was_cut_[e] ? 1 : 0;
  }
  archive("episodes", table);
  if (!archive.restoring()) return;

  *this = {};
  for (Index e = 0, room = most_steps; e < count; room -= table(e++, 0)) {
    const Index steps = table(e, 0);
    require_in("the steps of a saved episode", steps, {'[', 1, static_cast<double>(room), ']'});
    episodes_.push_back({Matrix(observation_size, steps + 1), Matrix(action_size, steps),
                         Eigen::VectorXd(steps), table(e, 1) != 0,
                         Matrix(observation_size, table(e, 2) != 0 ? steps + 1 : 0)});
    steps_ += steps;
    was_cut_.push_back(table(e, 3) != 0);
  }
}

/// The steps reported, with a row for the reward and each channel, and a column for each anomaly.
RPG_INLINE void Window::serialize_findings(Archive& archive, Index observation_size) {
  constexpr auto anomalies = static_cast<Index>(Anomaly::luck_or_attack) + 1;
  Table steps = Table::Zero(observation_size + 1, anomalies);
  for (const Finding& found : reported_.findings)
    steps(found.channel + 1, static_cast<Index>(found.anomaly)) = found.steps;
  archive("findings", steps);
  for (Index row = 0; row < steps.rows() && archive.restoring(); ++row) {
    for (Index i = 0; i < anomalies; ++i)
      reported_.add({row - 1, static_cast<Anomaly>(i), steps(row, i)});
  }
}

}  // namespace rpg::detail
