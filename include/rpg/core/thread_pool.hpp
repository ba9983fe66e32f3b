#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <rpg/core/limits.hpp>
#include <rpg/core/spin_condition.hpp>
#include <rpg/core/types.hpp>
#include <thread>
#include <vector>

namespace rpg::detail {

/// Runs parallel loops. The threads start at the first loop that needs them, and a copy gets
/// threads of its own, so whatever holds a pool is still a plain value.
class ThreadPool {
 public:
  using Task = std::function<void(Index task, Index worker)>;
  using Job = std::function<void()>;

  /// 0 threads means one for each core that the process may use. The caller's thread counts as one.
  explicit ThreadPool(Index threads);
  ThreadPool(const ThreadPool& other) : size_{other.size_} {}
  ThreadPool(ThreadPool&&) noexcept = default;
  ThreadPool& operator=(const ThreadPool& other) { return *this = ThreadPool{other}; }
  ThreadPool& operator=(ThreadPool&&) noexcept = default;
  ~ThreadPool() = default;

  Index size() const { return size_; }

  /// Calls task(0, worker) … task(count − 1, worker), with `worker` in [0, size()) and never shared
  /// by two running tasks. If one throws, no more are started and the caller gets the exception.
  void run(Index count, const Task& task);

  /// Calls both. Where there is a second thread it takes `background`, and then helps with whatever
  /// loops `main` still runs. `background` must run none itself.
  void run_both(const Job& main, const Job& background);

 private:
  class Threads {
   public:
    ~Threads();
    void start(Index workers);
    void run_both(const Job& main, const Job& background);
    void run(Index count, const Task& task);

   private:
    static std::exception_ptr attempt(const Job& job);
    void run_worker(Index worker);
    void work(Index worker, std::unique_lock<std::mutex>& lock);

    std::mutex mutex_;
    SpinCondition has_work_;
    SpinCondition all_done_;
    std::vector<std::thread> threads_;
    const Job* background_ = nullptr;
    const Task* task_ = nullptr;
    Index next_ = 0;
    Index count_ = 0;
    Index running_ = 0;
    std::exception_ptr error_;
    bool stopping_ = false;
  };

  Threads& threads();

  Index size_;
  std::unique_ptr<Threads> started_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/core/thread_pool.ipp>
#endif
