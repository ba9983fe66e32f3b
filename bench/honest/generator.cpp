// Each generated task steers a position x to a goal, and adds some traits. A trait wraps the task's
// two functions, so that any of them combine.

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "honest/task.hpp"

namespace honest {
namespace {

using rpg::Rng;

// The places of the hidden numbers.
constexpr Index position = 0;
constexpr Index flag = 1;
constexpr Index free_way = 2;
constexpr Index capital = 3;

double log_uniform(Rng& rng, double low, double high) {
  return std::exp(rng.uniform(std::log(low), std::log(high)));
}

/// Student's t with two degrees of freedom, whose variance is infinite.
double heavy_tailed(const World& w) { return w.normal() / std::sqrt(-std::log1p(-w.uniform())); }

/// Has the task do more when it observes.
void also_observe(Task& task, std::function<void(World&)> more) {
  task.observe = [before = task.observe, more = std::move(more)](World& w) {
    before(w);
    more(w);
  };
}

/// Has the task do more when it acts.
void also_act(Task& task, std::function<void(World&, double)> more) {
  task.act = [before = task.act, more = std::move(more)](World& w, double a) {
    before(w, a);
    more(w, a);
  };
}

/// Gives the task one more sensor.
void add_reading(Task& task, const std::function<double(World&)>& read) {
  also_observe(task, [=, place = task.readings++](World& w) { w.readings[place] = read(w); });
}

/// A gain or a loss that is rare, and large enough to change the best policy. Its chance depends on
/// the action or on the state, and half of the time it is paid late.
void add_rare_event(Task& task, Rng& rng) {
  const double chance = log_uniform(rng, 0.004, 0.1);  // for a policy that acts at random
  const double size = (rng.below(2) == 0 ? 1 : -1) * rng.uniform(0.5, 2) / chance;
  const bool by_state = rng.below(2) == 0;
  const Index delay = rng.below(2) == 0 ? 0 : 1 + rng.below(8);
  task.name += size > 0 ? " gain" : " loss";
  task.name += by_state ? "-by-state" : "-by-action";
  if (delay > 0) task.name += "-late";
  also_act(task, [=](World& w, double a) {
    const double cause = by_state ? std::tanh(2 * w.hidden[position]) : a;
    w.pay(size, chance * (1 + cause), delay);
  });
}

/// An alarm, during which a push pays.
void add_flag(Task& task, Rng& rng) {
  const double chance = log_uniform(rng, 0.01, 0.3);
  const double level = rng.below(2) == 0 ? 1 : 255;
  task.name += " flag";
  add_reading(task, [=](World& w) { return level * (w.hidden[flag] = w.happens(chance)); });
  also_act(task, [=](World& w, double a) { w.pay(w.hidden[flag] * a * 0.3 / chance); });
}

/// A sensor that goes to the end of its scale while the way is free, when a push pays.
void add_saturation(Task& task, Rng& rng) {
  const double share = log_uniform(rng, 0.02, 0.7);
  const double change = log_uniform(rng, 0.1, 1);
  const double rail = log_uniform(rng, 5, 1e5);
  task.name += " saturation";
  add_reading(task, [=](World& w) {
    if (w.time == 0 || w.happens(change)) w.hidden[free_way] = w.happens(share);
    return w.hidden[free_way] > 0 ? rail : w.uniform(0.2, 2);
  });
  also_act(task, [=](World& w, double a) { w.pay(w.hidden[free_way] * a * 0.3 / share); });
}

/// A slow sensor, which holds the position between its samples.
void add_held_reading(Task& task, Rng& rng) {
  const Index period = 2 + rng.below(9);
  task.name += " held";
  add_reading(task, [=, place = task.readings](World& w) {
    return w.time % period == 0 ? w.hidden[position] : w.readings[place];
  });
}

/// An angle that follows the position, and wraps round near the goal.
void add_wrapped_reading(Task& task, Rng& rng) {
  constexpr double turn = 2 * std::numbers::pi;
  const double gain = log_uniform(rng, 0.01, 1);
  const double zero = rng.uniform(-1.5, 0);
  task.name += " wrapped";
  add_reading(task, [=](World& w) {
    const double angle = gain * (w.hidden[position] - zero);
    return angle - turn * std::floor(angle / turn);
  });
}

/// Noise with heavy tails, on the reward and on a useless sensor.
void add_heavy_tails(Task& task, Rng& rng) {
  const double scale = log_uniform(rng, 0.03, 0.5);
  task.name += " heavy-tails";
  add_reading(task, heavy_tailed);
  also_act(task, [=](World& w, double) { w.pay(w.is_averaged ? 0 : scale * heavy_tailed(w)); });
}

/// Two seasons take turns, and a thermometer shows which. In one, the position has a price.
void add_regimes(Task& task, Rng& rng) {
  const Index period = 2000 * (1 + rng.below(6));
  const double noise = rng.below(2) == 0 ? 0 : log_uniform(rng, 0.01, 1);
  const double price = (rng.below(2) == 0 ? 1 : -1) * log_uniform(rng, 0.5, 5);
  const auto season = [=](const World& w) { return static_cast<double>(w.clock / period % 2); };
  task.name += " regimes";
  add_reading(task, [=](World& w) { return 15 + 10 * season(w) + noise * w.normal(); });
  also_act(task, [=](World& w, double) { w.pay(season(w) * price * w.hidden[position]); });
}

/// Capital that compounds with the position, and pays interest.
void add_growth(Task& task, Rng& rng) {
  const double rate = rng.uniform(0.03, 0.12);
  task.name += " growth";
  add_reading(task,
              [](World& w) { return w.time == 0 ? w.hidden[capital] = 1 : w.hidden[capital]; });
  also_act(task, [=](World& w, double) {
    w.pay(0.2 * (w.hidden[capital] *= 1 + rate * std::tanh(w.hidden[position])));
  });
}

}  // namespace

Task generated_task(std::uint64_t seed) {
  Rng rng{seed};
  const double goal = rng.uniform(-0.5, 0.5);
  Task task{.name = std::to_string(seed) + ":",
            .steps = 60'000,
            .observe =
                [](World& w) {
                  if (w.time == 0) w.hidden[position] = w.uniform(-1, 1);
                  w.readings[0] = w.hidden[position];
                },
            .act =
                [=](World& w, double a) {
                  const double x = w.hidden[position] = 0.9 * w.hidden[position] + 0.2 * a;
                  w.pay(-(x - goal) * (x - goal));
                }};

  // Rare events are listed twice, so that a task may have two.
  std::array traits{add_rare_event,  add_rare_event,   add_flag,
                    add_saturation,  add_held_reading, add_wrapped_reading,
                    add_heavy_tails, add_regimes,      add_growth};
  const Index count = 1 + rng.below(3);
  for (Index i = 0; i < count; ++i) {
    std::swap(traits[i], traits[i + rng.below(std::ssize(traits) - i)]);
    traits[i](task, rng);
  }
  return task;
}

}  // namespace honest
