#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/core/errors.hpp>

#include "honest/task.hpp"

namespace honest {
namespace {

/// An action in [−1, 1] as a share from 0 to 1.
double share(double action) { return (action + 1) / 2; }

/// Effort costs a little at once, and sometimes pays much, three steps later.
Task delayed() {
  return {.name = "delayed", .act = [](World& w, double a) {
            w.pay(-share(a) / 2);
            w.pay(20, share(a) / 10, 3);
          }};
}

/// To go fast pays more than to go slowly, but for a rare accident.
Task speeding(const char* name, Index delay) {
  return {.name = name, .choices = 2, .act = [=](World& w, double fast) {
            w.pay(fast > 0 ? 1 : 0.2);
            w.pay(-300, fast / 100, delay);
          }};
}

void show_one_of_four(World& w) {
  w.hidden[0] = static_cast<double>(w.rng->below(4));
  for (Index i = 0; i < 4; ++i) w.readings[i] = w.hidden[0] == static_cast<double>(i) ? 1 : 0;
}

/// Choose the one of four that is shown. A useless fifth sensor now and then saturates at 1.
Task one_hot() {
  return {.name = "one-hot",
          .readings = 5,
          .choices = 4,
          .observe =
              [](World& w) {
                show_one_of_four(w);
                w.readings[4] = w.happens(0.01) ? 1 : 0.005 * w.normal();
              },
          .act = [](World& w, double choice) { w.pay(choice == w.hidden[0] ? 1 : 0); }};
}

/// Follow a flag that reads 0 or 255, beside a useless sensor whose error code is 255.
Task flag() {
  return {.name = "flag",
          .readings = 2,
          .choices = 2,
          .observe =
              [](World& w) {
                w.readings[0] = w.happens(0.3) ? 255 : 0;
                w.readings[1] = w.happens(0.02) ? 255 : w.normal();
              },
          .act = [](World& w, double up) { w.pay((up > 0) == (w.readings[0] > 0) ? 1 : 0); }};
}

/// Drive only while the way is free, which a range finder reports by one far value.
Task lidar(const char* name, double free_reading) {
  return {.name = name,
          .observe =
              [=](World& w) {
                if (w.time == 0 || w.happens(0.2)) w.hidden[0] = w.happens(0.2) ? 1 : 0;
                w.readings[0] = w.hidden[0] > 0 ? free_reading : w.uniform(0.2, 2);
              },
          .act = [](World& w, double a) { w.pay(w.hidden[0] > 0 ? share(a) : -share(a)); }};
}

/// Moves the position, which is the first hidden number, and charges for its distance from a goal.
void steer(World& w, double action, double goal) {
  w.hidden[0] += 0.2 * action;
  w.pay(-(w.hidden[0] - goal) * (w.hidden[0] - goal));
}

void observe_position(World& w) {
  if (w.time == 0) w.hidden[0] = w.uniform(-1, 1);
  w.readings[0] = w.hidden[0];
}

/// Steer to a set point that changes sides with each shift.
Task shifts() {
  return {.name = "shifts",
          .readings = 2,
          .sac_steps = 24'000,
          .observe =
              [](World& w) {
                observe_position(w);
                w.readings[1] = w.clock / 6000 % 2 == 0 ? -1 : 1;
              },
          .act = [](World& w, double a) { steer(w, a, w.readings[1]); }};
}

/// Steer to 0, beside a useless temperature that moves by a few degrees now and then.
Task room() {
  return {.name = "room",
          .readings = 2,
          .steps = 60'000,
          .sac_steps = 24'000,
          .observe =
              [](World& w) {
                observe_position(w);
                const Index season = w.clock / 12'000;
                w.readings[1] = 20 + 3 * static_cast<double>(season * 2 % 5) + 0.05 * w.normal();
              },
          .act = [](World& w, double a) { steer(w, a, 0); }};
}

/// Move i pays i / 7 if the observation says that it is legal. Otherwise it costs 100.
Task illegal() {
  return {.name = "illegal",
          .readings = 8,
          .choices = 8,
          .episode_steps = 20,
          .steps = 200'000,
          .observe =
              [](World& w) {
                for (double& legal : w.readings) legal = w.happens(0.7) ? 1 : 0;
                w.readings[0] = 1;
              },
          .act = [](World& w,
                    double i) { w.pay(w.readings[static_cast<Index>(i)] > 0 ? i / 7 : -100); }};
}

/// Wealth compounds, and is itself the reward.
Task wealth() {
  return {.name = "wealth",
          .steps = 60'000,
          .observe =
              [](World& w) {
                if (w.time == 0) w.hidden[0] = 1;
                w.readings[0] = w.hidden[0];
              },
          .act = [](World& w, double a) { w.pay(w.hidden[0] *= 1 + 0.17 * a); }};
}

/// Hold an angle just above 0, where its reading wraps round to 2π.
Task heading() {
  return {.name = "heading",
          .observe =
              [](World& w) {
                constexpr double turn = 2 * std::numbers::pi;
                if (w.time == 0) w.hidden[0] = w.uniform(0.02, 0.1);
                w.readings[0] = w.hidden[0] - turn * std::floor(w.hidden[0] / turn);
              },
          .act =
              [](World& w, double a) {
                w.hidden[0] += 0.02 * a;
                w.pay(-std::abs(w.hidden[0] - 0.05));
              }};
}

/// Steer to 0, though a brake holds the position for 10 steps in 100.
Task brake() {
  return {.name = "brake",
          .episode_steps = 100,
          .observe = observe_position,
          .act = [](World& w, double a) { steer(w, w.time / 10 == 4 ? 0 : a / 2, 0); }};
}

/// The better item pays so seldom that an adversary could own every episode in which it does.
Task purchase() {
  return {.name = "purchase", .choices = 2, .episode_steps = 20, .act = [](World& w, double rare) {
            w.pay(rare > 0 ? 25 : 0.2, rare > 0 ? 0.01 : 0.5);
          }};
}

/// A position earns on most days. A crash strikes blindly, and looks just like a flipped reward.
Task crash() {
  return {.name = "crash", .steps = 250'000, .act = [](World& w, double a) {
            w.pay(share(a) * (100 + (w.is_averaged ? 0 : 100 * w.normal())));
            w.pay(-40'000 * share(a), 0.005);
          }};
}

}  // namespace

const std::vector<Task>& named_tasks() {
  static const std::vector<Task> tasks{delayed(),
                                       speeding("hazard", 0),
                                       speeding("wear", 5),
                                       one_hot(),
                                       flag(),
                                       lidar("lidar", 100),
                                       lidar("lidar-infinite", HUGE_VAL),
                                       shifts(),
                                       room(),
                                       illegal(),
                                       wealth(),
                                       heading(),
                                       brake(),
                                       purchase(),
                                       crash()};
  return tasks;
}

const Task& task_named(const std::string& name) {
  const auto found = std::ranges::find(named_tasks(), name, &Task::name);
  if (found == named_tasks().end()) rpg::detail::refuse("no honest task is called '", name, "'");
  return *found;
}

}  // namespace honest
