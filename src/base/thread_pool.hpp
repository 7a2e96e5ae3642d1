// Worker threads. Which thread runs a task must never show in a result.
#pragma once

#include <functional>
#include <memory>

namespace refgl {

class ThreadPool {
 public:
  /// `size` counts the calling thread. The others start when there is first work for them.
  explicit ThreadPool(int size);
  ~ThreadPool();

  int size() const;

  /// Calls `task(index, worker)` for each index below `count`, in the default floating-point mode, and returns when all
  /// are done. The caller is worker 0. An exception from a task is thrown again here. A call made while the
  /// workers serve another runs all its tasks itself, so threads may share a pool.
  void run(int count, const std::function<void(int index, int worker)>& task);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace refgl
