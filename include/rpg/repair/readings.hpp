#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/repair/channel.hpp>
#include <rpg/repair/doubts.hpp>
#include <rpg/repair/relevance.hpp>
#include <rpg/repair/report.hpp>
#include <rpg/repair/standstill.hpp>
#include <string>
#include <utility>
#include <vector>

namespace rpg::detail {

/// What has been learnt of the channels whose readings were ever in doubt.
struct ChannelRecords {
  struct Record {
    RelevanceTest far_readings{};
    Index is_measuring = 0;  ///< 1 once its far readings have proved relevant, which is for good.
    StandstillTest standstills{};
  };

  void serialize(Archive& archive, Index channels) {
    if (archive.restoring()) records.clear();
    for (Index channel = 0; channel < channels; ++channel) {
      const std::string name = std::to_string(channel);
      if (archive.restoring() ? !archive.has(name) : !records.contains(channel)) continue;
      Archive own = archive.section(name);
      Record& record = records[channel];
      own("sums", record.far_readings.sums);
      own("onsets", record.far_readings.onsets);
      own("contrast", record.far_readings.contrast);
      own.count("is_measuring", record.is_measuring, 1);
      own("log_odds_of_pause", record.standstills.log_odds_of_pause);
    }
  }

  std::map<Index, Record> records;
};

/// Mends the false readings of a batch, one channel at a time. It is a view: the arguments must
/// outlive it.
class ReadingRepair {
 public:
  ReadingRepair(const Batch& seen, ChannelRecords& known, RepairReport& report)
      : seen_{seen}, known_{known}, report_{report} {}

  /// The batch's episodes with their readings mended, or none if every reading is sound.
  std::vector<Episode> mend() {
    for (Index row = 0; row < seen_.observation_size(); ++row) mend_channel(row);
    return std::move(episodes_);
  }

  /// Tells the filter of the far readings that were kept in `mended`.
  void tell(const Batch& mended, Doubts& doubts) {
    for (const auto& [row, record] : known_.records) {
      if (record.is_measuring > 0) doubts.measuring_channels.push_back(row);
    }
    if (off_scale_.empty()) return;
    std::vector<Episode> episodes(mended.begin(), mended.end());
    for (const auto& [row, positions] : off_scale_) {
      channel_.assign(mended, row);
      for (const Index i : positions) channel_.readings[i] = NAN;
      interpolate_gaps(channel_);
      channel_.write(episodes, row);
    }
    doubts.on_scale.emplace(std::move(episodes));
  }

 private:
  void mend_channel(Index row) {
    channel_.assign(seen_, row);
    has_changed_ = false;
    const std::optional<ReadingRange> range = usual_range(channel_);
    const Outliers outliers = find_outliers(channel_, range);
    if (is_measurement(row, outliers.all)) {
      for (const Index i : outliers.off_scale) make_finite(channel_.readings[i]);
      if (!outliers.off_scale.empty()) off_scale_[row] = outliers.off_scale;
      erase(row, not_finite_readings(channel_), Anomaly::not_finite);
    } else if (outliers.all.empty()) {
      erase(row, not_finite_readings(channel_), Anomaly::not_finite);
    } else {
      // A value that is only somewhat far does little harm, so it can wait for the evidence.
      Positions far =
          known_.records[row].far_readings.has_evidence() ? outliers.all : outliers.off_scale;
      std::erase_if(far, [&](Index i) { return std::isinf(channel_.readings[i]); });
      for (const float code : repeated_values(channel_, far))
        report_.error_codes.push_back({row, code});
      erase(row, not_finite_readings(channel_), Anomaly::not_finite);
      erase(row, far, Anomaly::far_out);
    }

    if (const auto standstills = range ? find_standstills(channel_) : Standstills{};
        !standstills.empty())
      erase(row, known_.records[row].standstills.stuck_readings(channel_, standstills),
            Anomaly::stuck);
    if (!has_changed_) return;
    interpolate_gaps(channel_);
    if (episodes_.empty()) episodes_.assign(seen_.begin(), seen_.end());
    channel_.write(episodes_, row);
  }

  /// Whether a channel's outliers are real, by all the evidence so far.
  bool is_measurement(Index row, const Positions& outliers) {
    if (outliers.empty()) return false;
    ChannelRecords::Record& record = known_.records[row];
    if (record.is_measuring > 0) return true;
    if (!surroundings_) surroundings_.emplace(seen_);

    const auto count = std::ssize(channel_.readings);
    Eigen::VectorXd others(count);
    std::copy(channel_.readings.begin(), channel_.readings.end(), others.begin());
    for (const Index i : outliers) others[i] = not_a_number;
    others = Surroundings::standardised(others);
    const double share = static_cast<double>(outliers.size()) / static_cast<double>(count);
    Index e = 0;
    for (std::size_t k = 0; k < outliers.size(); ++k) {
      const Index i = outliers[k];
      while (i >= channel_.episodes[e].end) ++e;
      const bool is_first = i == channel_.episodes[e].first;
      if (is_first || k == 0 || outliers[k - 1] + 1 < i)
        record.far_readings.add(*surroundings_, i, is_first ? 0 : others[i - 1], share);
    }
    record.is_measuring = record.far_readings.finds_relevance() ? 1 : 0;
    return record.is_measuring > 0;
  }

  /// The networks clip their inputs, so to them the largest float is the same as infinity.
  void make_finite(float& reading) {
    constexpr float most = std::numeric_limits<float>::max();
    has_changed_ = has_changed_ || std::isinf(reading);
    reading = std::clamp(reading, -most, most);
  }

  /// Reports some readings, and makes them gaps.
  void erase(Index row, const Positions& positions, Anomaly anomaly) {
    Index e = 0;
    Index earlier = 0;  // in episode e
    for (const Index i : positions) {
      channel_.readings[i] = NAN;
      has_changed_ = true;
      for (; i >= channel_.episodes[e].end; ++e) earlier = 0;
      // Each episode has one reading more than it has steps.
      if (earlier++ < seen_[e].steps()) report_.add({row, anomaly, 1});
      report_.mended[std::max(i - 1, channel_.episodes[e].first) - e] = true;
    }
  }

  const Batch& seen_;
  ChannelRecords& known_;
  RepairReport& report_;
  std::vector<Episode> episodes_;
  std::optional<Surroundings> surroundings_;  // They are worked out when first needed.
  std::map<Index, Positions> off_scale_;      // For each channel, the far readings that were kept.
  Channel channel_;
  bool has_changed_ = false;
};

}  // namespace rpg::detail
