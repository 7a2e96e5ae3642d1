#include "tests/interp/rig.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <numeric>

#include "base/thread_pool.hpp"
#include "glsl/compiler.hpp"

namespace refgl::test {
namespace {

glsl::Program linked(Stage stage, const std::string& source, const std::string& version) {
  static const Profile profile = full_profile(Api::compatibility, 46);
  Diagnostics diagnostics;
  const std::array text = {glsl::SourceText{"test", "#version " + version + "\n" + source}};
  const std::array objects = {glsl::compile(stage, text, profile, diagnostics)};
  glsl::Program program;
  if (objects[0] != nullptr) program = glsl::link_objects(objects, {.separable = true}, profile, diagnostics);
  INFO(diagnostics.text().substr(0, 2000));
  REQUIRE(program.layout.linked);
  return program;
}

}  // namespace

Words counting(int count) {
  Words words(count);
  std::iota(words.begin(), words.end(), 0);
  return words;
}

Diagnostics lowering_diagnostics(Stage stage, const std::string& source) {
  const glsl::Program program = linked(stage, source, "460");
  Diagnostics diagnostics;
  const auto executable = interp::lower(program.stages[stage], program.layout.stage(stage).linkage, diagnostics);
  CHECK((executable == nullptr) == diagnostics.has_errors());
  return diagnostics;
}

Rig::Rig(Stage stage, const std::string& source, const std::string& version)
    : program_(linked(stage, source, version)) {
  Diagnostics diagnostics;
  executable_ = interp::lower(program_.stages[stage], layout().stage(stage).linkage, diagnostics);
  REQUIRE(diagnostics.text().empty());
  const std::string fault = validate(executable_->program);
  if (!fault.empty()) FAIL(fault << '\n' << ir());
  uniforms = layout().initial_uniforms;
}

void Rig::set_uniform(const std::string& name, const Words& words) {
  const int index = find_resource(layout(), layout::Interface::uniform, name);
  if (index == layout::nowhere) return;
  std::copy(words.begin(), words.end(), uniforms.begin() + layout().list(layout::Interface::uniform)[index].first_word);
}

void Rig::allocate_storage(std::size_t words) {
  storage.assign(layout().list(layout::Interface::storage_block).size(), Words(words));
  resources.storage_blocks.clear();
  for (Words& buffer : storage) resources.storage_blocks.push_back(std::as_writable_bytes(std::span(buffer)));
}

Rig::Outcome Rig::run(const std::vector<Words>& inputs, const std::vector<int>& helpers, int lanes_in_batch) {
  Outcome outcome{.outputs = std::vector<Words>(traits().writes_output.size())};
  interp::Batch batch(isa);
  batch.bind(*executable_, resources, uniforms);
  const int total = static_cast<int>(inputs.at(0).size());
  const int width = std::min(lanes_in_batch, traits().batch_lanes);
  for (int first = 0; first < total; first += width) {
    const int lanes = std::min(width, total - first);
    for (std::size_t port = 0; port < traits().reads_input.size(); ++port) {
      std::copy_n(inputs.at(port).begin() + first, lanes, batch.input(static_cast<int>(port)));
    }
    interp::Batch::LaneMask live{};
    for (int lane = 0; lane < lanes; ++lane) {
      if (std::count(helpers.begin(), helpers.end(), first + lane) == 0) live[lane / 16] |= 1U << (lane % 16);
    }
    if (!batch.run(lanes, live)) return outcome;
    for (int port = 0; port < std::ssize(outcome.outputs); ++port) {
      outcome.outputs[port].insert(outcome.outputs[port].end(), batch.output(port), batch.output(port) + lanes);
    }
    for (int lane = 0; lane < lanes; ++lane) outcome.live.push_back((live[lane / 16] >> (lane % 16) & 1) != 0);
  }
  outcome.finished = true;
  return outcome;
}

bool Rig::dispatch(std::array<std::uint32_t, 3> groups) {
  ThreadPool threads(2);
  return interp::dispatch_compute(*executable_, resources, uniforms, groups, isa, threads);
}

}  // namespace refgl::test
