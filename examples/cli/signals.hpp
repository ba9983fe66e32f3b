#pragma once

#include <atomic>
#include <csignal>

namespace cli {

/// The signal that has asked the run to stop, or 0.
inline std::atomic<int> stop_signal = 0;

/// From now on Ctrl-C and SIGTERM only set `stop_signal`, and a file that is too large is an error.
inline void catch_signals() {
  for (const int number : {SIGINT, SIGTERM}) {
    static_cast<void>(std::signal(number, [](int caught) { stop_signal = caught; }));
  }
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
}

}  // namespace cli
