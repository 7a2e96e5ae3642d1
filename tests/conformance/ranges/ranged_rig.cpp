#include "tests/conformance/ranges/ranged_rig.hpp"

#include <catch2/catch.hpp>
#include <cstring>

#include "glsl/compiler.hpp"
#include "interp/lowered.hpp"

namespace refgl::conformance {

WordRange OrderedMemory::load(const std::byte* word, Accessor) {
  Word bits = 0;
  std::memcpy(&bits, word, sizeof bits);
  return words.contains(word) ? words[word] : WordRange::exactly(bits);
}

void OrderedMemory::store(const std::byte* word, WordRange value, Accessor who) {
  words[word] = who.certain ? value : hull(value, load(word, who));
}

WordRange OrderedMemory::atomic(const std::byte* word, const AtomicUpdate& update, Accessor who) {
  const WordRange old = load(word, who);
  store(word, updated(old, update), who);
  return old;
}

WordRange OrderedMemory::atomic(const texel::Surface& surface, TexelPlace place, const AtomicUpdate& update,
                                Accessor who) {
  const WordRange old = load(surface, place, who)[0];
  store(surface, place, {updated(old, update)}, who);
  return old;
}

RangedRig::RangedRig(Stage stage, const std::string& source) {
  static const Profile desktop = full_profile(Api::core, 46), es = full_profile(Api::es, 32);
  const Profile& profile = source.starts_with("#version 320 es") ? es : desktop;
  Diagnostics diagnostics;
  const std::array text = {
      glsl::SourceText{"test", source.starts_with("#version") ? source : "#version 460\n" + source}};
  const std::array objects = {glsl::compile(stage, text, profile, diagnostics, {.keep_derivations = true})};
  if (objects[0] != nullptr) program_ = glsl::link_objects(objects, {.separable = true}, profile, diagnostics);
  INFO(source << diagnostics.text());
  REQUIRE(program_.layout.linked);
  const layout::StageLinkage& linkage = program_.layout.stage(stage).linkage;
  executable_ = interp::lower(program_.stages[stage], linkage, diagnostics);
  stage_ = prepare_ranges(*executable_, linkage);
}

std::vector<RigOutcomes> RangedRig::run(const RigInputs& inputs) {
  RangedBatch batch(isa);
  batch.bind(*stage_, {resources, program_.layout.initial_uniforms, memory, remarks});
  const interp::Traits& stage = traits(*stage_);
  for (int lane = 0; lane < std::ssize(inputs); ++lane) {
    for (int port = 0; port < std::ssize(stage.reads_input); ++port) batch.input(port).set(lane, inputs[lane].at(port));
  }
  batch.run(std::vector(inputs.size(), Presence::certain));
  std::vector<RigOutcomes> lanes;
  for (int lane = 0; lane < std::ssize(inputs); ++lane) {
    RigOutcome first{batch.discarded(lane)};
    for (int port = 0; !first.discarded && port < std::ssize(stage.writes_output); ++port)
      first.outputs.push_back(batch.output(port)[lane]);
    lanes.push_back({first});
  }
  for (const RangedBatch::Alternative& other : batch.alternatives())
    lanes[other.lane].push_back({other.discarded, {other.outputs.begin(), other.outputs.end()}});
  return lanes;
}

RigOutcomes RangedRig::run_exactly(const RigInputs& inputs) {
  interp::Batch batch(isa);
  batch.bind(*executable_, resources, program_.layout.initial_uniforms);
  const interp::Traits& stage = interp::traits(*executable_);
  interp::Batch::LaneMask live{};
  for (int lane = 0; lane < std::ssize(inputs); ++lane) {
    live[lane / lane_group] |= 1 << lane % lane_group;
    for (int port = 0; port < std::ssize(stage.reads_input); ++port) {
      if (stage.reads_input[port]) batch.input(port)[lane] = inputs[lane][port].low;
    }
  }
  REQUIRE(batch.run(static_cast<int>(inputs.size()), live));
  RigOutcomes lanes;
  for (int lane = 0; lane < std::ssize(inputs); ++lane) {
    RigOutcome& outcome = lanes.emplace_back(RigOutcome{(live[lane / lane_group] >> lane % lane_group & 1) == 0});
    for (int port = 0; !outcome.discarded && port < std::ssize(stage.writes_output); ++port)
      outcome.outputs.push_back(WordRange::exactly(batch.output(port)[lane]));
  }
  return lanes;
}

RigInputs RangedRig::run_on_vertices(const std::vector<WordRange>& vertices, int lanes) {
  RangedBatch batch(isa);
  batch.bind(*stage_, {resources, program_.layout.initial_uniforms, memory, remarks});
  batch.set_input_vertices([&](int, Word vertex, Word) { return vertices.at(vertex); });
  for (int port = 0; port < std::ssize(traits(*stage_).reads_input); ++port) {
    for (int lane = 0; lane < lanes; ++lane) batch.input(port).set(lane, WordRange::exactly(lane));
  }
  batch.run(std::vector(lanes, Presence::certain));
  RigInputs outputs(batch.output_vertex_count());
  for (Word vertex = 0; vertex < outputs.size(); ++vertex) {
    for (Word word = 0; word < executable_->program.output_vertex_words; ++word)
      outputs[vertex].push_back(batch.output_vertex(0, vertex, word));
  }
  return outputs;
}

std::vector<WordRange> RangedRig::dispatch(std::size_t words) {
  std::vector<std::byte> buffer(words * sizeof(Word));
  resources.storage_blocks = {buffer};
  dispatch_ranges(*stage_, {resources, program_.layout.initial_uniforms, memory, remarks}, {1, 1, 1}, isa);
  std::vector<WordRange> contents(words);
  for (std::size_t word = 0; word < words; ++word) contents[word] = memory.load(&buffer[word * sizeof(Word)], {});
  return contents;
}

bool permits(const RigOutcomes& outcomes, const RigOutcome& exact) {
  return std::any_of(outcomes.begin(), outcomes.end(), [&](const RigOutcome& outcome) {
    const auto holds = [](WordRange own, WordRange range) { return range.contains(own.low); };
    return outcome.discarded == exact.discarded &&
           std::equal(exact.outputs.begin(), exact.outputs.end(), outcome.outputs.begin(), holds);
  });
}

}  // namespace refgl::conformance
