#include "tools/refgl/batch.hpp"

#include <fmt/core.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "conformance/driver/worker.hpp"

namespace refgl::tools {

using conformance::ChildResult;
using conformance::InputError;

std::vector<Option> BatchOptions::after(std::vector<Option> own) {
  own.insert(own.end(),
             {{"--match", &inputs.match, "Only inputs whose paths hold this text or pattern; may repeat"},
              {"--skip", &inputs.skip, "No inputs whose paths hold this text or pattern; may repeat"},
              {"-j,--jobs", &jobs, "How many inputs run at once (default 1); 0 is one for each CPU"},
              {"--timeout", &seconds, "The time limit for one input on one driver, in seconds (default 60)"}});
  return own;
}

void BatchOptions::settle() {
  constexpr int max_jobs = 256;
  if (!(seconds > 0)) throw InputError("--timeout is a positive number of seconds");
  if (jobs < 0 || jobs > max_jobs) throw InputError(fmt::format("-j is a number from 0 to {}", max_jobs));
  if (cpu_set_t cpus; jobs == 0) {
    jobs = sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? std::min(CPU_COUNT(&cpus), max_jobs) : 1;
  }
  if (jobs > 1) setenv("REFGL_THREADS", "1", 0);
}

ProgressBar::ProgressBar(std::size_t total) : total_(total) {
  const char* terminal = std::getenv("TERM");
  on_terminal_ = total > 1 && isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string(terminal) != "dumb");
  draw();
}

void ProgressBar::hide() {
  if (shown_) std::fputs("\r\x1b[K", stderr);
  shown_ = false;
}

void ProgressBar::advance() {
  ++done_;
  draw();
}

void ProgressBar::draw() {
  if (!on_terminal_) return;
  constexpr std::size_t width = 30;
  std::string line = fmt::format("[{:<{}}] {}/{}", std::string(width * done_ / total_, '#'), width, done_, total_);
  if (done_ > 0) {
    const auto spent = std::chrono::steady_clock::now() - start_;
    const auto left = std::chrono::duration_cast<std::chrono::seconds>(spent / done_ * (total_ - done_)).count();
    line += fmt::format(", {}:{:02} left", left / 60, left % 60);
  }
  // A line that wraps could not be erased.
  if (winsize size{}; ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) {
    line.resize(std::min<std::size_t>(line.size(), size.ws_col - 1));
  }
  std::fflush(stdout);
  std::fputs(("\r" + line + "\x1b[K").c_str(), stderr);
  shown_ = true;
}

void run_batch(std::size_t count, int jobs, const std::function<std::string(std::size_t)>& work,
               const std::function<void(std::size_t, const std::string&)>& done,
               const std::function<void(std::size_t, const std::string&)>& failed) {
  ProgressBar bar(count);
  conformance::run_in_workers(count, jobs, work, [&](std::size_t task, const ChildResult& result) {
    bar.hide();
    if (result.end == ChildResult::End::finished) {
      done(task, result.fields[0]);
    } else {
      failed(task, result.end == ChildResult::End::threw ? result.problem : "refgl itself " + result.problem);
    }
    bar.advance();
  });
}

}  // namespace refgl::tools
