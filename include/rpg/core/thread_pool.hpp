#pragma once

#include <algorithm>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <rpg/core/cores.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/spin_condition.hpp>
#include <rpg/core/types.hpp>
#include <thread>
#include <utility>
#include <vector>

namespace rpg::detail {

/// Runs parallel loops. The threads start at the first loop that needs them, and a copy gets
/// threads of its own, so whatever holds a pool is still a plain value.
class ThreadPool {
 public:
  using Task = std::function<void(Index task, Index worker)>;
  using Job = std::function<void()>;

  /// 0 threads means one for each core that the process may use. The caller's thread counts as one.
  explicit ThreadPool(Index threads) : size_{threads} {
    require_in("threads", threads, limits::threads);
    if (threads == 0) size_ = available_cores();
  }
  ThreadPool(const ThreadPool& other) : size_{other.size_} {}
  ThreadPool(ThreadPool&&) noexcept = default;
  ThreadPool& operator=(const ThreadPool& other) { return *this = ThreadPool{other}; }
  ThreadPool& operator=(ThreadPool&&) noexcept = default;
  ~ThreadPool() = default;

  Index size() const { return size_; }

  /// Calls task(0, worker) … task(count − 1, worker), with `worker` in [0, size()) and never shared
  /// by two running tasks. If one throws, no more are started and the caller gets the exception.
  void run(Index count, const Task& task) {
    if (size_ == 1 || count == 1) {
      for (Index i = 0; i < count; ++i) task(i, 0);
      return;
    }
    threads().run(count, task);
  }

  /// Calls both. Where there is a second thread it takes `background`, and then helps with whatever
  /// loops `main` still runs. `background` must run none itself.
  void run_both(const Job& main, const Job& background) {
    if (size_ == 1) {
      main();
      return background();
    }
    threads().run_both(main, background);
  }

 private:
  class Threads {
   public:
    ~Threads() {
      {
        const std::lock_guard lock{mutex_};
        stopping_ = true;
      }
      has_work_.notify_all();
      for (std::thread& thread : threads_) thread.join();
    }

    void start(Index workers) {
      for (Index worker = std::ssize(threads_) + 1; worker < workers; ++worker) {
        threads_.emplace_back([this, worker] { run_worker(worker); });
      }
    }

    void run_both(const Job& main, const Job& background) {
      std::exception_ptr background_error;
      bool background_done = false;
      const Job job = [&] {
        background_error = attempt(background);
        const std::lock_guard lock{mutex_};
        background_done = true;
        all_done_.notify_all();
      };
      std::unique_lock lock{mutex_};
      background_ = &job;
      lock.unlock();
      has_work_.notify_all();
      const std::exception_ptr error = attempt(main);
      lock.lock();
      all_done_.wait(lock, [&] { return background_done; });
      if (error || background_error) std::rethrow_exception(error ? error : background_error);
    }

    void run(Index count, const Task& task) {
      std::unique_lock lock{mutex_};
      task_ = &task;
      next_ = 0;
      count_ = count;
      has_work_.notify_all();
      work(0, lock);
      all_done_.wait(lock, [this] { return running_ == 0; });
      if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
    }

   private:
    static std::exception_ptr attempt(const Job& job) {
      try {
        job();
      } catch (...) {
        return std::current_exception();
      }
      return nullptr;
    }

    void run_worker(Index worker) {
      std::unique_lock lock{mutex_};
      while (!stopping_) {
        if (const Job* job = std::exchange(background_, nullptr)) {
          lock.unlock();
          (*job)();
          lock.lock();
        }
        work(worker, lock);
        has_work_.wait(lock,
                       [this] { return stopping_ || next_ < count_ || background_ != nullptr; });
      }
    }

    void work(Index worker, std::unique_lock<std::mutex>& lock) {
      while (next_ < count_) {
        const Index index = next_++;
        ++running_;
        lock.unlock();
        try {
          (*task_)(index, worker);
          lock.lock();
        } catch (...) {
          lock.lock();
          if (!error_) error_ = std::current_exception();
          next_ = count_;
        }
        --running_;
      }
      if (running_ == 0) all_done_.notify_all();
    }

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

  Threads& threads() {
    if (!started_) started_ = std::make_unique<Threads>();
    started_->start(size_);
    return *started_;
  }

  Index size_;
  std::unique_ptr<Threads> started_;
};

}  // namespace rpg::detail
