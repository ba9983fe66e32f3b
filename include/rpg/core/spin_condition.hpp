#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>

namespace rpg::detail {

/// A condition variable whose waiters stay awake for a moment. To wake a sleeping thread can take
/// as long as a whole loop over a small batch, and an update runs many such loops in a row.
class SpinCondition {
 public:
  void notify_all() {
    ++notifications_;
    condition_.notify_all();
  }

  template <class Ready>
  void wait(std::unique_lock<std::mutex>& lock, const Ready& ready) {
    using Clock = std::chrono::steady_clock;
    const auto deadline = Clock::now() + std::chrono::microseconds{500};
    while (!ready() && Clock::now() < deadline) {
      const std::uint64_t seen = notifications_;
      lock.unlock();
      while (notifications_ == seen && Clock::now() < deadline) std::this_thread::yield();
      // To block on the mutex would be to sleep after all, and its holder is about to let go.
      while (!lock.try_lock()) std::this_thread::yield();
    }
    condition_.wait(lock, ready);
  }

 private:
  std::atomic<std::uint64_t> notifications_ = 0;
  std::condition_variable condition_;
};

}  // namespace rpg::detail
