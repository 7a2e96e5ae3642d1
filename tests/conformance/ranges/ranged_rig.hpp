// Compiles one stage and runs it, exactly and over ranges, with no pipeline around it.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "conformance/ranges/ranged_shader.hpp"
#include "glsl/linking.hpp"

namespace refgl::conformance {

/// Accesses take effect in the order in which they come.
class OrderedMemory final : public RangedMemory {
 public:
  bool is_exact(std::span<const std::byte>) override { return words.empty(); }
  bool is_exact(const texel::Surface&) override { return texels.empty(); }
  WordRange load(const std::byte* word, Accessor who) override;
  void store(const std::byte* word, WordRange value, Accessor who) override;
  WordRange atomic(const std::byte* word, const AtomicUpdate& update, Accessor who) override;
  RangedTexel texel(const texel::Surface&, TexelPlace place, bool) override { return texels[{place.x, place.y}]; }
  RangedTexel load(const texel::Surface&, TexelPlace place, Accessor) override { return texels[{place.x, place.y}]; }
  void store(const texel::Surface&, TexelPlace place, const RangedTexel& value, Accessor) override {
    texels[{place.x, place.y}] = value;
  }
  WordRange atomic(const texel::Surface& surface, TexelPlace place, const AtomicUpdate& update, Accessor who) override;
  void spoil(std::span<const std::byte>, Remark why) override { spoiled = why; }
  void spoil(const texel::Surface&, Remark why) override { spoiled = why; }

  std::map<const std::byte*, WordRange> words;
  std::map<std::pair<int, int>, RangedTexel> texels;
  Remark spoiled = 0;
};

struct RigOutcome {
  bool discarded = false;
  std::vector<WordRange> outputs;

  bool operator==(const RigOutcome&) const = default;
};
using RigOutcomes = std::vector<RigOutcome>;

/// By lane, then by port.
using RigInputs = std::vector<std::vector<WordRange>>;

inline WordRange between(double low, double high) { return WordRange::enclosing({low, high}); }
inline WordRange exactly(float value) { return WordRange::exactly(bits_of(value)); }

class RangedRig {
 public:
  RangedRig(Stage stage, const std::string& source);

  /// By lane.
  std::vector<RigOutcomes> run(const RigInputs& inputs);
  /// refgl's own outcome for the low ends of the inputs.
  RigOutcomes run_exactly(const RigInputs& inputs);
  /// For a geometry or control stage, whose input vertices have one value each, and whose other inputs are the
  /// lane's number. Gives lane 0's output vertices.
  RigInputs run_on_vertices(const std::vector<WordRange>& vertices, int lanes);
  /// Gives the words of the one storage block, which starts as zeros.
  std::vector<WordRange> dispatch(std::size_t words);

  std::string cause(WordRange value) const { return remarks[value.remark].text; }

  Isa isa = present_isas().back();
  interp::Resources resources;
  OrderedMemory memory;
  Remarks remarks;

 private:
  glsl::Program program_;
  std::shared_ptr<const interp::Executable> executable_;
  std::shared_ptr<const RangedStage> stage_;
};

/// Whether one of the outcomes holds the exact one.
bool permits(const RigOutcomes& outcomes, const RigOutcome& exact);

}  // namespace refgl::conformance
