#pragma once

#include <algorithm>
#include <rpg/core/cores.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE ThreadPool::ThreadPool(Index threads) : size_{threads} {
  require_in("threads", threads, limits::threads);
  if (threads == 0) size_ = available_cores();
}

RPG_INLINE void ThreadPool::run(Index count, const Task& task) {
  if (size_ == 1 || count == 1) {
    for (Index i = 0; i < count; ++i) task(i, 0);
    return;
  }
  threads().run(count, task);
}

RPG_INLINE void ThreadPool::run_both(const Job& main, const Job& background) {
  if (size_ == 1) {
    main();
    return background();
  }
  threads().run_both(main, background);
}

RPG_INLINE ThreadPool::Threads::~Threads() {
  {
    const std::lock_guard lock{mutex_};
    stopping_ = true;
  }
  has_work_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

RPG_INLINE void ThreadPool::Threads::start(Index workers) {
  for (Index worker = std::ssize(threads_) + 1; worker < workers; ++worker) {
    threads_.emplace_back([this, worker] { run_worker(worker); });
  }
}

RPG_INLINE void ThreadPool::Threads::run_both(const Job& main, const Job& background) {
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

RPG_INLINE void ThreadPool::Threads::run(Index count, const Task& task) {
  std::unique_lock lock{mutex_};
  task_ = &task;
  next_ = 0;
  count_ = count;
  has_work_.notify_all();
  work(0, lock);
  all_done_.wait(lock, [this] { return running_ == 0; });
  if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
}

RPG_INLINE std::exception_ptr ThreadPool::Threads::attempt(const Job& job) {
  try {
    job();
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

RPG_INLINE void ThreadPool::Threads::run_worker(Index worker) {
  std::unique_lock lock{mutex_};
  while (!stopping_) {
    if (const Job* job = std::exchange(background_, nullptr)) {
      lock.unlock();
      (*job)();
      lock.lock();
    }
    work(worker, lock);
    has_work_.wait(lock, [this] { return stopping_ || next_ < count_ || background_ != nullptr; });
  }
}

RPG_INLINE void ThreadPool::Threads::work(Index worker, std::unique_lock<std::mutex>& lock) {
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

RPG_INLINE ThreadPool::Threads& ThreadPool::threads() {
  if (!started_) started_ = std::make_unique<Threads>();
  started_->start(size_);
  return *started_;
}

}  // namespace rpg::detail
