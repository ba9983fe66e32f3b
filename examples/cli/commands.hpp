#pragma once

#include <rpg/algorithm/evaluate.hpp>
#include <string>
#include <vector>

#include "cli/settings.hpp"

// Each command returns the exit status, and throws std::invalid_argument for bad usage, before any
// work.

namespace cli {

struct Ranks;

struct Train {
  Choices choices;
  bool resume = false;
};

struct Eval {
  Choices choices;
  std::string checkpoint;  ///< Or the folder of a run.
  std::string poses;
  std::vector<std::string> faults;
  bool bare = false;  ///< Whether to leave the observer out.
  rpg::EvaluateOptions options{.seed = 1};
};

struct FitObserver {
  Choices choices;
  std::string checkpoint;  ///< Or the folder of a run.
  std::string out;
  rpg::Index steps = 100'000;
};

struct Export {
  std::string checkpoint;  ///< Or the folder of a run.
  std::string out;
  std::string name;
  bool bare = false;  ///< Whether to leave the observer out.
};

/// A plant's log, and what some of its columns are.
struct LogSource {
  std::string log;
  std::vector<std::string> actions;
  std::vector<std::string> sensors;  ///< If it is empty, they are all other columns of numbers.
  std::string time;
  std::string episode;
  std::string decimal;
};

struct CheckLog : LogSource {
  std::string out;
  rpg::Index threads = 0;
};

struct TrainOnLog : LogSource {
  std::string reward;
  std::string terminated;
  Choices choices;
};

struct Replay {
  Choices choices;
  std::string recording;
};

/// The help was asked for, and has been printed.
struct Help {};

int run(const Train& command, Ranks& ranks);
/// What the ranks other than 0 do, whatever the command.
int serve(Ranks& ranks);
int run(const Eval& command);
int run(const FitObserver& command);
int run(const Export& command);
int run(const CheckLog& command);
int run(const TrainOnLog& command);
int run(const Replay& command);
inline int run(const Help& /*command*/) { return 0; }

}  // namespace cli
