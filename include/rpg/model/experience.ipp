#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/model/experience.hpp>

namespace rpg::detail {

RPG_INLINE Experience::Experience(Index channels, Index action_features)
    : channels_{channels}, action_features_{action_features} {
  constexpr Index most_numbers = Index{1} << 23;  // They take 32 MB.
  capacity_ = std::clamp<Index>(most_numbers / width(), 1024, Index{1} << 17);
}

RPG_INLINE Index Experience::begin() const { return std::max<Index>(0, end_ - capacity_); }

RPG_INLINE void Experience::add(const VectorView& readings, const VectorView& estimates,
                                const VectorView& action, Index time, float weight) {
  if (end_ < capacity_) numbers_.resize((end_ + 1) * width());
  float* next = numbers_.data() + end_++ % capacity_ * width();
  for (const VectorView* part : {&readings, &estimates, &action})
    next = std::copy_n(part->data(), part->size(), next);
  next[0] = static_cast<float>(time);
  next[1] = weight;
}

RPG_INLINE std::vector<Index> Experience::spread_sample(Index most) const {
  // The multiples of the golden ratio fall evenly, and keep step with no episode's length.
  constexpr double golden = 0.6180339887498949;
  const Index held = end() - begin();
  std::vector<Index> moments;
  for (Index i = 0; i < std::min(most, held); ++i) {
    const double place = std::fmod(golden * static_cast<double>(i), 1) * static_cast<double>(held);
    const Index moment = begin() + (held <= most ? i : static_cast<Index>(place));
    if (weight(moment) > 0) moments.push_back(moment);
  }
  return moments;
}

RPG_INLINE void Experience::serialize(Archive& archive) {
  archive.count("moments", end_);
  numbers_.resize((end() - begin()) * width());
  auto numbers = Vector::Map(numbers_.data(), std::ssize(numbers_));
  archive("numbers", numbers);
  for (Index moment = begin(); archive.restoring() && moment < end(); ++moment) {
    require_in("the time of a moment", at(moment)[width() - 2], {'[', 0, 1e15, ']'});
    require_in("the weight of a moment", weight(moment),
               moment + 1 < end() ? unit : Interval{'[', 0, 0, ']'});
  }
}

}  // namespace rpg::detail
