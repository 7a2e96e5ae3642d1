#include "base/thread_pool.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "base/float_mode.hpp"

namespace refgl {
namespace {

using Task = std::function<void(int, int)>;

/// Jobs come in bursts, and waking a sleeping thread costs about this long.
constexpr std::chrono::microseconds spin_time{60};

template <typename Condition>
void spin_briefly_until(Condition condition) {
  const auto deadline = std::chrono::steady_clock::now() + spin_time;
  while (!condition() && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
}

}  // namespace

/// A job is open while `task` is set. Workers join it under the mutex, and the caller waits only for those that did.
struct ThreadPool::State {
  int size = 1;
  pid_t process = getpid();
  std::vector<std::thread> threads;
  bool started = false;
  std::atomic<bool> in_use = false;

  std::mutex mutex;
  std::condition_variable job_opened, job_left;
  std::atomic<std::uint64_t> job_number = 0;
  std::atomic<int> workers_in_job = 0;
  bool stopping = false;
  const Task* task = nullptr;
  int count = 0;
  std::exception_ptr failure;
  alignas(64) std::atomic<std::int64_t> next_index = 0;

  void take_tasks(const Task& job, int worker) {
    try {
      for (std::int64_t index = next_index++; index < count; index = next_index++) job(static_cast<int>(index), worker);
    } catch (...) {
      next_index = count;
      const std::lock_guard lock(mutex);
      if (!failure) failure = std::current_exception();
    }
  }

  void serve(int worker) {
    const DefaultFloatMode mode;
    for (std::uint64_t seen = 0;;) {
      const auto has_news = [&] { return job_number != seen; };
      spin_briefly_until(has_news);
      std::unique_lock lock(mutex);
      job_opened.wait(lock, has_news);
      if (stopping) return;
      seen = job_number;
      if (task == nullptr) continue;
      const Task& job = *task;
      ++workers_in_job;
      lock.unlock();
      take_tasks(job, worker);
      lock.lock();
      if (--workers_in_job == 0) job_left.notify_one();
    }
  }

  void start_threads() {
    if (std::exchange(started, true)) return;
    try {
      for (int worker = 1; worker < size; ++worker) threads.emplace_back([this, worker] { serve(worker); });
    } catch (const std::system_error&) {
      return;  // Fewer threads give the same results.
    }
  }

  std::exception_ptr share(int task_count, const Task& job) {
    start_threads();
    std::unique_lock lock(mutex);
    task = &job;
    count = task_count;
    next_index = 0;
    ++job_number;
    lock.unlock();
    job_opened.notify_all();
    take_tasks(job, 0);
    const auto all_left = [&] { return workers_in_job == 0; };
    spin_briefly_until(all_left);
    lock.lock();
    task = nullptr;
    job_left.wait(lock, all_left);
    return std::exchange(failure, nullptr);
  }
};

ThreadPool::ThreadPool(int size) : state_(std::make_unique<State>()) { state_->size = std::max(size, 1); }

ThreadPool::~ThreadPool() {
  if (state_->process != getpid()) {
    // A forked child has none of the threads, so it can neither join them nor destroy what they wait on.
    [[maybe_unused]] const State* abandoned = state_.release();
    return;
  }
  {
    const std::lock_guard lock(state_->mutex);
    state_->stopping = true;
    ++state_->job_number;
  }
  state_->job_opened.notify_all();
  for (std::thread& thread : state_->threads) thread.join();
}

int ThreadPool::size() const { return state_->size; }

void ThreadPool::run(int count, const Task& task) {
  const DefaultFloatMode mode;
  State& state = *state_;
  if (count < 2 || state.size == 1 || state.process != getpid() || state.in_use.exchange(true)) {
    for (int index = 0; index < count; ++index) task(index, 0);
    return;
  }
  const std::unique_ptr<State, void (*)(State*)> use(&state, [](State* used) { used->in_use = false; });
  if (const std::exception_ptr failure = state.share(count, task)) std::rethrow_exception(failure);
}

}  // namespace refgl
