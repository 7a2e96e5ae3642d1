#include "conformance/driver/worker.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <limits>
#include <memory>
#include <system_error>
#include <utility>
#include <vector>

namespace refgl::conformance {
namespace {

constexpr off_t log_capacity = 1 << 16;
constexpr double no_limit = std::numeric_limits<double>::infinity();

struct MessageHead {
  std::uint64_t size = 0;
  std::uint64_t threw = 0;
};

int or_throw(int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), "cannot start a child process");
  return result;
}

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// A peer that has died shows when its answer is awaited.
void send_message(int socket, std::string_view bytes, bool threw) {
  const MessageHead head = {bytes.size(), threw};
  for (std::string_view rest : {std::string_view(reinterpret_cast<const char*>(&head), sizeof head), bytes}) {
    while (!rest.empty()) {
      const ssize_t count = ::send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
      if (count < 0 && errno != EINTR) return;
      rest.remove_prefix(std::max<ssize_t>(count, 0));
    }
  }
}

/// False if the peer has died or the deadline has passed.
bool receive_bytes(int socket, void* place, std::size_t size, double deadline) {
  for (std::size_t done = 0; done < size;) {
    const double left = deadline - seconds_now();
    pollfd request = {socket, POLLIN, 0};
    if (poll(&request, 1, static_cast<int>(std::clamp(left, 0.0, 60.0) * 1000) + 1) <= 0) {
      if (left <= 0) return false;
      continue;
    }
    const ssize_t count = read(socket, static_cast<char*>(place) + done, size - done);
    if (count <= 0) return false;
    done += count;
  }
  return true;
}

bool receive_message(int socket, MessageHead& head, std::string& bytes, double deadline) {
  if (!receive_bytes(socket, &head, sizeof head, deadline)) return false;
  bytes.resize(head.size);
  return receive_bytes(socket, bytes.data(), bytes.size(), deadline);
}

/// No exception may unwind into the frames that the parent left on this stack.
[[noreturn]] void serve_requests(int socket, const Worker::Serve& serve, const std::function<void()>& tidy) noexcept {
  MessageHead head;
  for (std::string request; receive_message(socket, head, request, no_limit);) {
    try {
      send_message(socket, serve(request), false);
    } catch (const std::exception& error) {
      send_message(socket, error.what(), true);
    }
    if (tidy) tidy();
  }
  _exit(EXIT_SUCCESS);
}

}  // namespace

Worker::Worker(const Serve& serve, const std::function<void()>& tidy) {
  // The log cannot grow, so a driver that prints without end neither blocks nor fills the memory.
  log_ = or_throw(memfd_create("log", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  or_throw(ftruncate(log_, log_capacity));
  fcntl(log_, F_ADD_SEALS, F_SEAL_GROW);
  std::array<int, 2> ends{};
  or_throw(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()));
  std::fflush(nullptr);
  const pid_t parent = getpid();
  process_ = or_throw(fork());
  if (process_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(EXIT_FAILURE);
    close(ends[0]);
    dup2(log_, STDOUT_FILENO);
    dup2(log_, STDERR_FILENO);
    serve_requests(ends[1], serve, tidy);
  }
  close(ends[1]);
  socket_ = ends[0];
}

Worker::~Worker() {
  stop();
  close(socket_);
  close(log_);
}

int Worker::stop() {
  int status = 0;
  if (process_ < 0) return status;
  kill(process_, SIGKILL);
  waitpid(std::exchange(process_, -1), &status, 0);
  return status;
}

void Worker::send(std::string_view request) {
  lseek(log_, 0, SEEK_SET);
  send_message(socket_, request, false);
}

ChildResult Worker::receive(double seconds) {
  const double deadline = seconds_now() + seconds;
  ChildResult result;
  MessageHead head;
  if (std::string answer; receive_message(socket_, head, answer, deadline)) {
    if (head.threw == 0) {
      result.fields.push_back(std::move(answer));
      return result;
    }
    result.end = ChildResult::End::threw;
    result.problem = std::move(answer);
  } else if (const bool late = seconds_now() >= deadline; late) {
    stop();
    result.end = ChildResult::End::timed_out;
    result.problem = fmt::format("did not finish in {} seconds", seconds);
  } else {
    const int status = stop();
    result.end = ChildResult::End::crashed;
    result.problem = WIFSIGNALED(status) ? fmt::format("crashed: {}", strsignal(WTERMSIG(status)))
                                         : fmt::format("exited with status {}", WEXITSTATUS(status));
  }
  result.log.resize(std::clamp<off_t>(lseek(log_, 0, SEEK_CUR), 0, log_capacity));
  if (pread(log_, result.log.data(), result.log.size(), 0) < 0) result.log.clear();
  return result;
}

void run_in_workers(std::size_t count, int jobs, const std::function<std::string(std::size_t)>& work,
                    const std::function<void(std::size_t, const ChildResult&)>& done) {
  struct Job {
    std::unique_ptr<Worker> worker;
    std::size_t task = 0;
  };
  std::vector<Job> pool(std::min<std::size_t>(jobs, count));
  std::vector<pollfd> waiting(pool.size());
  std::size_t next = 0;
  const auto hand_out = [&](std::size_t slot) {
    Job& job = pool[slot];
    if (next == count) {
      job.worker.reset();
      waiting[slot].fd = -1;
      return;
    }
    const auto serve = [&](std::string_view request) { return work(std::stoull(std::string(request))); };
    if (!job.worker) job.worker = std::make_unique<Worker>(serve);
    job.task = next++;
    job.worker->send(std::to_string(job.task));
    waiting[slot] = {job.worker->descriptor(), POLLIN, 0};
  };
  for (std::size_t slot = 0; slot < pool.size(); ++slot) hand_out(slot);
  for (std::size_t finished = 0; finished < count;) {
    if (poll(waiting.data(), waiting.size(), -1) <= 0) continue;
    for (std::size_t slot = 0; slot < pool.size(); ++slot) {
      if (waiting[slot].revents == 0) continue;
      const std::size_t task = pool[slot].task;
      const ChildResult result = pool[slot].worker->receive(no_limit);
      if (result.end == ChildResult::End::crashed) pool[slot].worker.reset();
      hand_out(slot);
      done(task, result);
      ++finished;
    }
  }
}

}  // namespace refgl::conformance
