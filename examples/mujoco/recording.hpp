#pragma once

// A recording is lines of a word and numbers. An episode is `qpos`, `qvel` and the first `obs`,
// then for each step `action`, `obs`, `reward` and `terminated`.

#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <istream>
#include <ostream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "mujoco/robot.hpp"

namespace robots {

struct Line {
  std::string word;
  Eigen::VectorXd numbers;
  int number = 0;  ///< In its file, from 1.
};

using Recording = std::vector<Line>;

inline std::invalid_argument bad_line(int number, const std::string& cause) {
  return std::invalid_argument("line " + std::to_string(number) + ": " + cause);
}

inline double read_number(const std::string& text, int line) {
  char* stop = nullptr;
  errno = 0;
  const double value = std::strtod(text.c_str(), &stop);  // Older libc++ has no from_chars for it.
  const bool overflows = errno == ERANGE && std::isinf(value);
  if (overflows || stop != text.c_str() + text.size()) {
    throw bad_line(line,
                   "'" + text + "' is not a number; write them like -1.5, with spaces between");
  }
  return value;
}

/// Takes any line ending, a UTF-8 byte-order mark, blank lines, and comments from a `#`.
inline Recording read_recording(std::istream& in) {
  Recording recording;
  int number = 0;
  for (std::string block; std::getline(in, block);) {
    if (block.find('\0') != std::string::npos) {
      throw bad_line(number + 1, "this is not UTF-8 text; if it is UTF-16, save it as UTF-8");
    }
    if (block.starts_with("\xEF\xBB\xBF")) block.erase(0, 3);
    std::istringstream lines{block.empty() ? "\r" : block};
    for (std::string text; std::getline(lines, text, '\r');) {
      ++number;
      std::istringstream fields{text.substr(0, text.find('#'))};
      std::string word;
      if (!(fields >> word)) continue;
      std::vector<double> values;
      for (std::string field; fields >> field;) values.push_back(read_number(field, number));
      recording.push_back({word, Eigen::VectorXd::Map(values.data(), std::ssize(values)), number});
    }
  }
  return recording;
}

inline void write_recording(std::ostream& out, const Recording& recording) {
  for (const Line& line : recording) {
    out << line.word;
    for (const double x : line.numbers) {
      std::array<char, 32> text{};  // the shortest that reads back as the same number
      std::to_chars(text.data(), text.data() + text.size(), x);
      out << ' ' << text.data();
    }
    out << '\n';
  }
}

/// Simulates the `qpos`, `qvel` and `action` lines, and returns the whole recording that results.
inline Recording replay(Robot& robot, const Recording& script) {
  const auto one = [](double x) -> Eigen::VectorXd { return Eigen::VectorXd::Constant(1, x); };
  rpg::Rng unused{0};
  Recording result;
  const auto perform = [&](const Line& line) {
    if (line.word == "obs" || line.word == "reward" || line.word == "terminated") return;
    const bool after_qpos = !result.empty() && result.back().word == "qpos";
    if (line.word == "qpos" && !after_qpos) {
      result.push_back(line);
    } else if (line.word == "qvel" && after_qpos) {
      const Eigen::VectorXd observation = robot.reset_to(result.back().numbers, line.numbers);
      result.insert(result.end(), {line, {"obs", observation}});
    } else if (line.word == "action" && !after_qpos && !result.empty()) {
      const auto step = robot.step(line.numbers, unused);
      result.insert(result.end(), {line,
                                   {"obs", step.observation},
                                   {"reward", one(step.reward)},
                                   {"terminated", one(step.terminated ? 1 : 0)}});
    } else {
      const std::string expected = after_qpos ? "qvel" : result.empty() ? "qpos" : "action or qpos";
      throw std::invalid_argument("expected " + expected + ", but found '" + line.word + "'");
    }
  };
  for (const Line& line : script) {
    try {
      perform(line);
    } catch (const std::invalid_argument& error) {
      throw bad_line(line.number, error.what());
    }
  }
  if (result.empty()) throw std::invalid_argument("there is no episode: no line starts with qpos");
  if (result.back().word == "qpos")
    throw bad_line(result.back().number, "qpos has no qvel after it");
  return result;
}

}  // namespace robots
