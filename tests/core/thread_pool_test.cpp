#include <atomic>
#include <latch>
#include <rpg/core/thread_pool.hpp>
#include <stdexcept>
#include <thread>
#include <vector>

#include "support/catch.hpp"

TEST_CASE("ThreadPool runs each task once, loop after loop", "[threads]") {
  rpg::detail::ThreadPool pool{GENERATE(1, 2, 7)};
  for (Index count = 0; count < 60; ++count) {
    std::vector<int> calls(count);
    pool.run(count, [&](Index task, Index /*worker*/) { ++calls[task]; });
    REQUIRE(calls == std::vector<int>(count, 1));
  }
}

TEST_CASE("ThreadPool's tasks run side by side as different workers, in a copy too", "[threads]") {
  rpg::detail::ThreadPool original{4};
  original.run(4, [](Index, Index) {});
  rpg::detail::ThreadPool pool = original;
  std::latch all_started{4};
  std::vector<int> tasks_of_worker(4);
  pool.run(4, [&](Index /*task*/, Index worker) {
    ++tasks_of_worker.at(worker);
    all_started.arrive_and_wait();
  });
  CHECK(tasks_of_worker == std::vector<int>(4, 1));
}

TEST_CASE("ThreadPool hands an exception to the caller, and works afterwards", "[threads]") {
  rpg::detail::ThreadPool pool{GENERATE(1, 3)};
  const auto fail_at_17 = [](Index task, Index /*worker*/) {
    if (task == 17) throw std::runtime_error("seventeen");
  };
  CHECK_THROWS_WITH(pool.run(100, fail_at_17), "seventeen");
  std::atomic<Index> sum = 0;
  pool.run(100, [&](Index task, Index /*worker*/) { sum += task; });
  CHECK(sum == 4950);
  CHECK_THROWS_WITH(rpg::detail::ThreadPool{-1}, says("threads is -1, but must be in [0, 1024]"));
}

TEST_CASE("ThreadPool runs a task aside from its loops, and waits for it whoever throws",
          "[threads]") {
  rpg::detail::ThreadPool pool{2};
  std::latch side_by_side{2};
  std::latch both_in_the_loop{2};
  std::atomic<int> done = 0;
  pool.run_both(
      [&] {
        side_by_side.arrive_and_wait();
        pool.run(2, [&](Index, Index) { both_in_the_loop.arrive_and_wait(); });
      },
      [&] { side_by_side.arrive_and_wait(); });

  const auto fail = [] { throw std::domain_error("failed"); };
  CHECK_THROWS_AS(pool.run_both(fail, [&] { ++done; }), std::domain_error);
  CHECK_THROWS_AS(pool.run_both([&] { ++done; }, fail), std::domain_error);
  CHECK(done == 2);
}

#ifdef __linux__
TEST_CASE("By default a ThreadPool has only as many threads as its cores allow") {
  Index size = 0;
  std::thread{[&] {  // It pins this thread alone, and leaves the other tests as they were.
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    if (sched_setaffinity(0, sizeof one, &one) == 0) size = rpg::detail::ThreadPool{0}.size();
  }}
      .join();
  CHECK(size == 1);
}
#endif
