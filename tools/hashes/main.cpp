// refgl_hashes [--all] SCENE...: prints one hash of all that each scene reads from refgl, after checking that it is the
// same on each instruction set, for each number of threads, and whatever floating-point mode the caller has set.
// Each of those is tried once; with --all, each combination is. tools/same-bits compares the lines between builds.
#include <fmt/core.h>

#include <array>
#include <cfenv>
#include <cstdlib>
#include <filesystem>

#include "base/float_mode.hpp"
#include "base/isa.hpp"
#include "conformance/driver/gl_context.hpp"
#include "conformance/packing.hpp"
#include "conformance/scene/outcome.hpp"
#include "conformance/scene/scene.hpp"

namespace refgl::tools {
namespace {

using conformance::Gl;

struct CallerMode {
  std::string_view name;
  int rounding;
  bool flushes;
};

constexpr std::array<CallerMode, 4> caller_modes = {{{"the default mode", FE_TONEAREST, false},
                                                     {"rounding up", FE_UPWARD, false},
                                                     {"rounding down and flushing", FE_DOWNWARD, true},
                                                     {"rounding to zero and flushing", FE_TOWARDZERO, true}}};

/// The mode holds only during GL calls, since the scene's own arithmetic must stay the same.
class DuringCall {
 public:
  static inline CallerMode mode = caller_modes[0];

  DuringCall() {
    std::fesetround(mode.rounding);
    if (mode.flushes) DefaultFloatMode::write(DefaultFloatMode::read() | DefaultFloatMode::flush_to_zero);
    given_ = DefaultFloatMode::read();
  }
  ~DuringCall() {
    if (DefaultFloatMode::read() == given_) return;
    std::fputs("a GL call did not restore its caller's floating-point mode\n", stderr);
    std::abort();
  }
  DuringCall(const DuringCall&) = delete;
  DuringCall& operator=(const DuringCall&) = delete;

 private:
  DefaultFloatMode outer_;
  DefaultFloatMode::Register given_ = 0;
};

template <auto member, typename Result, typename... Parameters>
void call_in_mode(Result (*&command)(Parameters...)) {
  static Result (*inner)(Parameters...);
  inner = command;
  command = [](Parameters... arguments) {
    const DuringCall during;
    return inner(arguments...);
  };
}

void call_all_in_mode(Gl& gl) {
#define REFGL_WRAP(name) call_in_mode<&Gl::name>(gl.name);
  REFGL_GL_FUNCTIONS(REFGL_WRAP)
#undef REFGL_WRAP
}

struct Setting {
  Isa isa;
  int threads;
  CallerMode mode;
};

std::vector<Setting> settings(bool all) {
  const std::vector<Isa> isas = present_isas();
  constexpr std::array threads = {1, 2, 7};
  std::vector<Setting> chosen;
  for (std::size_t i = 0; i < (all ? isas.size() * threads.size() : caller_modes.size()); ++i) {
    // The best instruction set is the quickest, so it takes the turns that are left over.
    const Isa isa = isas[all ? i / threads.size() : std::min(i, isas.size() - 1)];
    for (std::size_t mode = all ? 0 : i; mode < (all ? caller_modes.size() : i + 1); ++mode) {
      chosen.push_back({isa, threads[i % threads.size()], caller_modes[mode]});
    }
  }
  return chosen;
}

std::string hash_under(const conformance::Scene& scene, const Setting& setting) {
  conformance::Driver refgl = conformance::driver_named("refgl");
  refgl.environment = {{"REFGL_ISA", std::string(to_string(setting.isa))},
                       {"REFGL_THREADS", std::to_string(setting.threads)}};
  refgl.context_made = [](conformance::GlContext& context) { call_all_in_mode(context.gl); };
  DuringCall::mode = setting.mode;
  constexpr double seconds_under_an_emulator = 3600;
  const conformance::Outcome outcome = run_scene(scene, refgl, seconds_under_an_emulator);
  if (outcome.end != conformance::Outcome::End::finished) throw std::runtime_error(outcome.reason);
  return conformance::hash_of(conformance::pack(outcome.observations));
}

/// False if two settings disagree.
bool print_hash(const std::string& path, const std::vector<Setting>& tried) {
  const conformance::Scene scene = conformance::parse_scene(conformance::read_text_file(path));
  const std::string first = hash_under(scene, tried[0]);
  fmt::print("{} {}\n", first, std::filesystem::path(path).filename().string());
  std::fflush(stdout);
  bool same = true;
  for (const Setting& setting : std::span(tried).subspan(1)) {
    if (hash_under(scene, setting) == first) continue;
    fmt::print(stderr, "{} differs on {} with {} threads and {}\n", path, to_string(setting.isa), setting.threads,
               setting.mode.name);
    same = false;
  }
  return same;
}

int print_hashes(std::span<char*> arguments) {
  const bool all = !arguments.empty() && std::string_view(arguments[0]) == "--all";
  const std::span<char*> paths = arguments.subspan(all ? 1 : 0);
  if (paths.empty()) throw std::runtime_error("usage: refgl_hashes [--all] SCENE...");
  bool same = true;
  for (const char* path : paths) same = print_hash(path, settings(all)) && same;
  return same ? 0 : 1;
}

}  // namespace
}  // namespace refgl::tools

int main(int argc, char** argv) {
  try {
    return refgl::tools::print_hashes({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "refgl_hashes: %s\n", error.what());
    return 2;
  }
}
