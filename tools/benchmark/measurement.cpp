#include "tools/benchmark/measurement.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <malloc.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>

#include "conformance/driver/child_process.hpp"
#include "conformance/driver/gl_context.hpp"

namespace refgl::tools {
namespace {

using Clock = std::chrono::steady_clock;

double milliseconds_since(Clock::time_point start) {
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

std::vector<std::string> measure_here(const Workload& workload, Extent extent, const conformance::Driver& driver,
                                      double seconds) {
  // A driver that frees its bins after each frame would otherwise be timed on page faults, at the whim of the heap's
  // layout: llvmpipe then takes up to twenty times as long.
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  const Clock::time_point start = Clock::now();
  const std::optional<conformance::GlContext> context = make_context(driver, {Api::core, workload.version});
  if (!context) return {};
  const conformance::Gl& gl = context->gl;
  if (make_framebuffer(gl, extent.side, extent.side, true) == 0) throw std::runtime_error("it made no framebuffer");
  const Step draw = workload.prepare(gl, extent);
  std::string pixels(std::size_t{4} * extent.side * extent.side, '\0');
  const auto step = [&] {
    draw();
    gl.ReadPixels(0, 0, extent.side, extent.side, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  };

  step();
  std::vector<double> times;
  if (workload.kind == Workload::Kind::start_up) times.push_back(milliseconds_since(start));
  for (const auto warm = Clock::now(); workload.kind != Workload::Kind::start_up;) {
    const Clock::time_point before = Clock::now();
    step();
    times.push_back(milliseconds_since(before));
    if (times.size() >= 3 && milliseconds_since(warm) > 1000 * seconds) break;
  }
  if (const GLenum error = gl.GetError()) throw std::runtime_error(fmt::format("GL error {:#06x}", error));
  return {std::to_string(median(times)), std::move(pixels)};
}

}  // namespace

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

Measurement measure(const Workload& workload, Extent extent, const conformance::Driver& driver, double seconds) {
  const conformance::ChildResult child =
      conformance::run_in_child([&] { return measure_here(workload, extent, driver, seconds); }, 300 + seconds);
  if (child.end != conformance::ChildResult::End::finished) {
    throw std::runtime_error(fmt::format("{} on {}: {}", workload.name, driver.name, child.problem));
  }
  if (child.fields.empty()) return {};
  Measurement result{std::stod(child.fields[0]), static_cast<double>(child.peak_kibibytes) / 1024,
                     conformance::Image(extent.side, extent.side)};
  std::copy(child.fields[1].begin(), child.fields[1].end(), result.image.bytes.begin());
  result.image.flip();
  return result;
}

Measurement measure_program(std::vector<std::string> words, const conformance::Driver& driver, int highest_status) {
  const std::string name = words[0], last = words.back();
  for (const auto& [variable, value] : driver.environment)
    words.insert(words.begin(), fmt::format("{}={}", variable, value));
  if (!driver.environment.empty()) words.insert(words.begin(), "env");
  std::vector<char*> arguments(words.size() + 1);
  std::transform(words.begin(), words.end(), arguments.begin(),
                 [](const std::string& w) { return const_cast<char*>(w.c_str()); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  const Clock::time_point start = Clock::now();
  pid_t child = 0;
  int status = posix_spawnp(&child, words[0].c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (status != 0) throw std::runtime_error(fmt::format("cannot run {}", words[0]));
  rusage usage{};
  wait4(child, &status, 0, &usage);
  if (!WIFEXITED(status) || WEXITSTATUS(status) > highest_status)
    throw std::runtime_error(fmt::format("{} failed on {}", name, last));
  return {milliseconds_since(start), static_cast<double>(usage.ru_maxrss) / 1024};
}

}  // namespace refgl::tools
