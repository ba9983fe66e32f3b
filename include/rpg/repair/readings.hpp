#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <rpg/core/batch.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/repair/channel.hpp>
#include <rpg/repair/report.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// Replaces each NaN by the straight line between its episode's nearest sound readings, or by the
/// nearest at either end. An episode that has none gets the channel's median, or failing that 0.
inline void interpolate_gaps(Channel& channel) {
  std::vector<float>& x = channel.readings;
  std::vector<Channel::Stretch> dead;
  for (const Channel::Stretch episode : channel.episodes) {
    for (Index first = episode.first; first < episode.end; ++first) {
      if (!std::isnan(x[first])) continue;
      Index end = first;
      while (end < episode.end && std::isnan(x[end])) ++end;
      if (end - first == episode.size()) {
        dead.push_back(episode);
        break;
      }
      const double before = x[first > episode.first ? first - 1 : end];
      const double after = end < episode.end ? x[end] : before;
      const double slope = (after - before) / static_cast<double>(end - first + 1);
      for (Index i = first; i < end; ++i)
        x[i] = static_cast<float>(before + slope * static_cast<double>(i - first + 1));
    }
  }
  if (dead.empty()) return;
  std::vector<double> sound(x.begin(), x.end());
  std::erase_if(sound, [](double reading) { return std::isnan(reading); });
  const auto filler = static_cast<float>(sound.empty() ? 0 : median(std::move(sound)));
  for (const Channel::Stretch episode : dead)
    std::fill(x.begin() + episode.first, x.begin() + episode.end, filler);
}

/// Mends the false readings of a batch, one channel at a time. It remembers nothing of earlier
/// batches. It is a view: the arguments must outlive it.
class ReadingRepair {
 public:
  ReadingRepair(std::vector<Episode>& episodes, RepairReport& report)
      : episodes_{episodes}, report_{report} {}

  void mend() {
    std::vector<Index> without_range;
    for (Index row = 0; row < episodes_.front().observations.rows(); ++row) {
      channel_.assign(episodes_, row);
      erase(row, not_finite_readings(channel_), Anomaly::not_finite);
      if (const auto range = usual_range(channel_)) {
        erase(row, glitches(channel_, far_readings(channel_, *range)), Anomaly::far_out);
        erase(row, stuck_readings(channel_), Anomaly::stuck);
      } else {
        without_range.push_back(row);
      }
      fill_in(row);
    }

    std::vector<float> far_values;
    far_values.reserve(far_out_.size());
    for (const ErrorCode& far : far_out_) far_values.push_back(far.value);
    const std::vector<float> codes = repeated(std::move(far_values));
    if (codes.empty()) return;
    for (const Index row : without_range) {
      channel_.assign(episodes_, row);
      erase(row, coded_readings(channel_, codes), Anomaly::far_out);
      fill_in(row);
    }
    report_codes(codes);
  }

 private:
  void report_codes(const std::vector<float>& codes) {
    std::erase_if(far_out_, [&](const ErrorCode& far) {
      return !std::binary_search(codes.begin(), codes.end(), far.value);
    });
    std::sort(far_out_.begin(), far_out_.end(), [](const ErrorCode& a, const ErrorCode& b) {
      return std::pair{a.channel, a.value} < std::pair{b.channel, b.value};
    });
    std::unique_copy(far_out_.begin(), far_out_.end(), std::back_inserter(report_.error_codes));
  }

  /// Reports some readings, and makes them gaps.
  void erase(Index row, const Positions& positions, Anomaly anomaly) {
    report_.add({row, anomaly, std::ssize(positions)});
    Index e = 0;
    for (const Index i : positions) {
      if (anomaly == Anomaly::far_out) far_out_.push_back({row, channel_.readings[i]});
      channel_.readings[i] = std::numeric_limits<float>::quiet_NaN();
      while (i >= channel_.episodes[e].end) ++e;
      // Each episode has one reading more than it has steps.
      report_.mended[std::max(i - 1, channel_.episodes[e].first) - e] = true;
      has_gaps_ = true;
    }
  }

  void fill_in(Index row) {
    if (!std::exchange(has_gaps_, false)) return;
    interpolate_gaps(channel_);
    const float* next = channel_.readings.data();
    for (Episode& episode : episodes_) {
      for (float& reading : episode.observations.row(row)) reading = *next++;
    }
  }

  std::vector<Episode>& episodes_;
  RepairReport& report_;
  Channel channel_;
  bool has_gaps_ = false;
  std::vector<ErrorCode> far_out_;  // every far-out reading, since any may turn out to be a code
};

}  // namespace rpg::detail
