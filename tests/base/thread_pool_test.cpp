#include "base/thread_pool.hpp"

#include <atomic>
#include <catch2/catch.hpp>
#include <stdexcept>
#include <vector>

namespace refgl {

TEST_CASE("A pool runs each task once, on a worker below its size") {
  for (const int size : {1, 2, 7}) {
    ThreadPool pool(size);
    for (const int count : {0, 1, 2, 500}) {
      std::vector<int> runs(count);
      pool.run(count, [&](int index, int worker) { runs[index] += worker >= 0 && worker < size ? 1 : 100; });
      CHECK(runs == std::vector<int>(count, 1));
    }
  }
}

TEST_CASE("A task's exception reaches the caller, and the pool still works") {
  ThreadPool pool(3);
  const auto failing = [](int index, int) {
    if (index == 17) throw std::length_error("task");
  };
  CHECK_THROWS_AS(pool.run(40, failing), std::length_error);
  std::atomic<int> sum = 0;
  pool.run(10, [&](int index, int) { sum += index; });
  CHECK(sum == 45);
}

TEST_CASE("A task may use the pool that runs it") {
  ThreadPool pool(3);
  std::atomic<int> runs = 0;
  pool.run(5, [&](int, int) { pool.run(4, [&](int, int) { ++runs; }); });
  CHECK(runs == 20);
}

}  // namespace refgl
