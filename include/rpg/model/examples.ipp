#pragma once

#include <algorithm>
#include <limits>
#include <rpg/model/examples.hpp>

namespace rpg::detail {

RPG_INLINE bool Examples::is_usable(const PlantModel& model, const Experience& experience,
                                    Index moment) {
  return experience.weight(moment) > 0 &&
         moment - std::min(model.history, experience.time(moment)) >= experience.begin();
}

RPG_INLINE void Examples::assign(const PlantModel& model, const Experience& experience,
                                 std::span<const Index> moments) {
  const Units& units = model.units;
  const Index channels = model.channels();
  const Index frame_size = model.frame_size();
  inputs.resize((model.history + 1) * frame_size, std::ssize(moments));
  changes.resize(channels, std::ssize(moments));
  for (Index i = 0; i < std::ssize(moments); ++i) {
    const Index moment = moments[i];
    const Index time = experience.time(moment);
    for (Index lag = 0; lag <= model.history; ++lag) {
      float* frame = &inputs(lag * frame_size, i);
      model.to_inputs(experience.frame(moment - std::min(lag, time)), frame);
      // Before the episode, the plant is taken to have stood where it starts, under no action.
      if (lag > time) std::fill(frame + channels, frame + frame_size, 0.0F);
    }
    const auto now = experience.frame(moment);
    const auto next = experience.readings(moment + 1);
    for (Index j = 0; j < channels; ++j) {
      changes(j, i) = static_cast<float>((units.standard(j, next[j]) - units.standard(j, now[j])) /
                                         units.change[j]);
      // A reading that the observer took for stuck or zeroed says nothing.
      if ((next[j] == 0 || next[j] == experience.readings(moment)[j]) &&
          next[j] != experience.frame(moment + 1)[j])
        changes(j, i) = std::numeric_limits<float>::quiet_NaN();
    }
  }
}

}  // namespace rpg::detail
