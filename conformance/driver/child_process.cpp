#include "conformance/driver/child_process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <system_error>

namespace refgl::conformance {
namespace {

constexpr std::size_t max_log_bytes = 1 << 16;

// The child's answer is a list of fields, each after its length. The last says how the work ended, so an answer that
// was cut short cannot pass for a whole one.
constexpr std::string_view finished_mark = "refgl: finished";
constexpr std::string_view threw_mark = "refgl: threw";

int checked(int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), "cannot start a child process");
  return result;
}

void send(int file, const void* data, std::size_t size) {
  for (const char* next = static_cast<const char*>(data); size > 0;) {
    const ssize_t count = write(file, next, size);
    if (count < 0) _exit(EXIT_FAILURE);
    next += count;
    size -= count;
  }
}

[[noreturn]] void be_the_child(const std::function<std::vector<std::string>()>& work, int answer, int log) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(log, STDOUT_FILENO);
  dup2(log, STDERR_FILENO);
  std::vector<std::string> fields;
  try {
    fields = work();
    fields.emplace_back(finished_mark);
  } catch (const std::exception& error) {
    fields = {error.what(), std::string(threw_mark)};
  }
  for (const std::string& field : fields) {
    const std::size_t size = field.size();
    send(answer, &size, sizeof size);
    send(answer, field.data(), size);
  }
  std::fflush(nullptr);
  _exit(EXIT_SUCCESS);
}

/// Reads what the child prints until it closes the pipe. False if the time runs out first.
bool collect_log(int pipe, double seconds, std::string& log) {
  const auto start = std::chrono::steady_clock::now();
  std::array<char, 4096> buffer;
  while (true) {
    const double left = seconds - std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (left <= 0) return false;
    pollfd request = {pipe, POLLIN, 0};
    if (poll(&request, 1, static_cast<int>(std::min(left, 60.0) * 1000) + 1) <= 0) continue;
    const ssize_t count = read(pipe, buffer.data(), buffer.size());
    if (count <= 0) return true;
    if (log.size() < max_log_bytes) log.append(buffer.data(), count);
  }
}

std::vector<std::string> receive_fields(int file) {
  const off_t end = lseek(file, 0, SEEK_END);
  const auto receive = [&](void* data, std::size_t size, off_t& at) {
    for (std::size_t done = 0; done < size;) {
      const ssize_t count = pread(file, static_cast<char*>(data) + done, size - done, at);
      if (count <= 0) return false;
      done += count;
      at += count;
    }
    return true;
  };
  std::vector<std::string> fields;
  std::size_t size = 0;
  for (off_t at = 0; receive(&size, sizeof size, at) && size <= static_cast<std::size_t>(end - at);) {
    receive(fields.emplace_back(size, '\0').data(), size, at);
  }
  return fields;
}

}  // namespace

ChildResult run_in_child(const std::function<std::vector<std::string>()>& work, double seconds) {
  const int answer = checked(memfd_create("answer", MFD_CLOEXEC));
  std::array<int, 2> log{};
  checked(pipe2(log.data(), O_CLOEXEC));
  std::fflush(nullptr);
  const pid_t child = checked(fork());
  if (child == 0) be_the_child(work, answer, log[1]);
  close(log[1]);

  ChildResult result;
  const bool in_time = collect_log(log[0], seconds, result.log);
  if (!in_time) kill(child, SIGKILL);
  int status = 0;
  rusage usage{};
  wait4(child, &status, 0, &usage);
  result.peak_kibibytes = usage.ru_maxrss;
  std::vector<std::string> fields = receive_fields(answer);
  close(log[0]);
  close(answer);

  if (!fields.empty() && fields.back() == finished_mark) {
    fields.pop_back();
    result.fields = std::move(fields);
  } else if (fields.size() == 2 && fields.back() == threw_mark) {
    result.end = ChildResult::End::threw;
    result.problem = fields[0];
  } else if (!in_time) {
    result.end = ChildResult::End::timed_out;
    result.problem = fmt::format("did not finish in {} seconds", seconds);
  } else {
    result.end = ChildResult::End::crashed;
    result.problem = WIFSIGNALED(status) ? fmt::format("crashed: {}", strsignal(WTERMSIG(status)))
                                         : fmt::format("exited with status {}", WEXITSTATUS(status));
  }
  return result;
}

}  // namespace refgl::conformance
