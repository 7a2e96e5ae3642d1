// The physical layout of a module (SPIR-V 1.0 §2.3), and what must hold before it is translated.
#include "spirv/module.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <unordered_map>

namespace refgl::spirv {
namespace {

constexpr std::size_t word_size = 4;
constexpr std::size_t header_words = 5;
constexpr std::uint32_t version_1_0 = 0x10000;

/// OpenGL 4.6 table C.2.
bool is_offered(spv::Capability capability) {
  using enum spv::Capability;
  constexpr std::array offered = {AtomicStorage,
                                  AtomicStorageOps,
                                  ClipDistance,
                                  CullDistance,
                                  DerivativeControl,
                                  DrawParameters,
                                  Float64,
                                  Geometry,
                                  GeometryPointSize,
                                  GeometryStreams,
                                  Image1D,
                                  ImageBuffer,
                                  ImageCubeArray,
                                  ImageGatherExtended,
                                  ImageMSArray,
                                  ImageQuery,
                                  ImageRect,
                                  InterpolationFunction,
                                  Matrix,
                                  MultiViewport,
                                  SampleRateShading,
                                  Sampled1D,
                                  SampledBuffer,
                                  SampledCubeArray,
                                  SampledImageArrayDynamicIndexing,
                                  SampledRect,
                                  Shader,
                                  StorageBufferArrayDynamicIndexing,
                                  StorageImageArrayDynamicIndexing,
                                  StorageImageExtendedFormats,
                                  StorageImageMultisample,
                                  StorageImageWriteWithoutFormat,
                                  SubgroupVoteKHR,
                                  Tessellation,
                                  TessellationPointSize,
                                  TransformFeedback,
                                  UniformBufferArrayDynamicIndexing};
  return std::find(offered.begin(), offered.end(), capability) != offered.end();
}

void check_needs(const Instruction& instruction) {
  const auto accept = [&](bool offered, std::string_view what) {
    if (!offered) refuse(rule::spirv_feature_offered, fmt::format("the {} {}", what, instruction.operand_text()));
  };
  const std::span<const char* const> names = extensions();
  switch (instruction.op) {
    case Op::OpCapability: return accept(is_offered(static_cast<spv::Capability>(instruction[0])), "capability");
    case Op::OpExtension:
      return accept(std::find(names.begin(), names.end(), instruction.string_at(0)) != names.end(), "extension");
    case Op::OpExtInstImport: return accept(instruction.string_at(1) == "GLSL.std.450", "instruction set");
    case Op::OpMemoryModel:
      return accept(static_cast<spv::AddressingModel>(instruction[0]) == spv::AddressingModel::Logical &&
                        static_cast<spv::MemoryModel>(instruction[1]) <= spv::MemoryModel::GLSL450,
                    "memory model");
    case Op::OpTypeForwardPointer: return accept(false, "forward pointer");
    default: break;
  }
}

/// Types can share their parts exponentially often, and the validator walks a type at each use of it.
class TypeSizes {
 public:
  void note(const Instruction& instruction) {
    switch (instruction.op) {
      case Op::OpTypeArray:
      case Op::OpTypeRuntimeArray: return define(instruction[0], std::array{instruction[1]});
      case Op::OpTypePointer: return define(instruction[0], std::array{instruction[2]});
      case Op::OpTypeStruct: return define(instruction[0], instruction.after(1).operands);
      default:
        if (instruction.size() > 1) add_parts(size_of(instruction[0]).parts);
    }
  }

 private:
  struct Size {
    int depth = 0;
    std::int64_t parts = 1;
  };

  Size size_of(Id type) const {
    const auto found = sizes_.find(type);
    return found == sizes_.end() ? Size{} : found->second;
  }

  void define(Id type, std::span<const Id> parts) {
    Size size;
    for (const Id part : parts) {
      size.depth = std::max(size.depth, size_of(part).depth + 1);
      size.parts += size_of(part).parts;
    }
    if (size.depth > max_type_depth) {
      refuse(rule::spirv_within_capacity, fmt::format("{} types within each other", max_type_depth));
    }
    add_parts(size.parts);
    sizes_[type] = size;
  }

  void add_parts(std::int64_t parts) {
    total_ += parts;
    if (total_ > max_type_parts) {
      refuse(rule::spirv_within_capacity, fmt::format("{} parts of types, counted at each use", max_type_parts));
    }
  }

  std::unordered_map<Id, Size> sizes_;
  std::int64_t total_ = 0;
};

/// For each construct, the validator walks up the dominators of each block in it.
class FlowSizes {
 public:
  void note(const Instruction& instruction) {
    switch (instruction.op) {
      case Op::OpFunction: own_blocks_ = own_depths_ = 0; break;
      case Op::OpLabel: return add_block(instruction[0]);
      case Op::OpSelectionMerge:
      case Op::OpLoopMerge: depths_[instruction[0]] = depth_++; break;
      case Op::OpBranch: return reach(instruction[0]);
      case Op::OpBranchConditional: reach(instruction[1]); return reach(instruction[2]);
      case Op::OpSwitch:
        for (std::size_t i = 1; i < instruction.size(); i += 2) reach(instruction[i]);
        break;
      default: break;
    }
  }

 private:
  void reach(Id label) { depths_.try_emplace(label, depth_); }

  void add_block(Id label) {
    if (++blocks_ > max_blocks) refuse(rule::spirv_within_capacity, fmt::format("{} blocks", max_blocks));
    depth_ = depths_[label];
    work_ -= own_blocks_ * own_depths_;
    own_depths_ += depth_;
    work_ += ++own_blocks_ * own_depths_;
    if (work_ > max_nesting_work) {
      refuse(rule::spirv_within_capacity,
             fmt::format("{} for a function's blocks times the sum of their depths of nesting", max_nesting_work));
    }
  }

  std::unordered_map<Id, int> depths_;
  int depth_ = 0;
  std::int64_t blocks_ = 0, work_ = 0;
  std::int64_t own_blocks_ = 0, own_depths_ = 0;  ///< Of the function in hand.
};

}  // namespace

void refuse(const Rule& rule, std::string detail) { throw Refusal{&rule, std::move(detail)}; }

std::uint32_t Instruction::operator[](std::size_t index) const {
  if (index >= operands.size()) refuse(rule::spirv_module_well_formed, "an instruction lacks an operand");
  return operands[index];
}

Instruction Instruction::after(std::size_t count) const {
  return {op, operands.subspan(std::min(count, operands.size())), location};
}

std::string Instruction::string_at(std::size_t index) const {
  std::string text;
  for (;;) {
    const auto character = static_cast<char>((*this)[index + text.size() / word_size] >> text.size() % word_size * 8);
    if (character == '\0') return text;
    text += character;
  }
}

std::string Instruction::operand_text() const {
  const std::string line = location.file->position(location.offset).line_text;
  constexpr std::size_t longest = 100;
  return line.substr(line.find(' ', line.find("Op")) + 1, longest);
}

bool is_module(std::string_view bytes) {
  if (bytes.size() % word_size != 0 || bytes.size() < header_words * word_size) return false;
  std::uint32_t magic = 0;
  std::memcpy(&magic, bytes.data(), word_size);
  return magic == spv::MagicNumber;
}

Module::Module(std::string_view bytes) {
  if (!is_module(bytes)) {
    refuse(rule::spirv_module_well_formed, "it is not whole 32-bit words that start with the magic number's header");
  }
  if (bytes.size() / word_size > max_module_words) {
    refuse(rule::spirv_within_capacity, fmt::format("{} words", max_module_words));
  }
  words_.resize(bytes.size() / word_size);
  std::memcpy(words_.data(), bytes.data(), bytes.size());
  for (std::size_t first = header_words; first < words_.size();) {
    const std::size_t count = words_[first] >> spv::WordCountShift;
    if (count == 0 || count > words_.size() - first) {
      refuse(rule::spirv_module_well_formed, fmt::format("the instruction at byte {} claims {} words, and {} are left",
                                                         first * word_size, count, words_.size() - first));
    }
    instructions_.push_back(
        {static_cast<Op>(words_[first] & spv::OpCodeMask), std::span(words_).subspan(first + 1, count - 1)});
    first += count;
  }
}

std::shared_ptr<const SourceFile> Module::list(const std::string& name) {
  if (words_[1] != version_1_0) {
    refuse(rule::spirv_version_offered, fmt::format("{}.{}", words_[1] >> 16, words_[1] >> 8 & 0xFF));
  }
  std::string text = disassembly(words_);
  std::vector<std::uint32_t> starts = {0};
  bool quoted = false, escaped = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    char& character = text[i];
    if (character == '"' && !escaped) quoted = !quoted;
    escaped = character == '\\' && !escaped;
    if (character == '\n' && !quoted) {
      starts.push_back(i + 1);
    } else if (character < ' ' || character > '~') {
      character = '?';
    }
  }
  auto listing = std::make_shared<const SourceFile>(name, std::move(text));
  for (std::size_t i = 0; i < instructions_.size(); ++i) {
    instructions_[i].location = {listing.get(), starts[std::min(i, starts.size() - 1)]};
  }
  return listing;
}

std::optional<Stage> stage_of_model(std::uint32_t model) {
  // The execution models from Vertex to GLCompute are in the order of the pipeline.
  return model < all_stages.size() ? std::optional(all_stages[model]) : std::nullopt;
}

std::span<const char* const> extensions() {
  static constexpr std::array names = {"SPV_KHR_shader_atomic_counter_ops", "SPV_KHR_shader_draw_parameters",
                                       "SPV_KHR_storage_buffer_storage_class", "SPV_KHR_subgroup_vote"};
  return names;
}

std::optional<Choices> choices_of(std::string_view bytes) {
  try {
    const Module module(bytes);
    Choices choices;
    for (const Instruction& instruction : module.instructions()) {
      if (instruction.op == Op::OpEntryPoint) {
        choices.entry_points.push_back({instruction.string_at(2), stage_of_model(instruction[0])});
      } else if (instruction.op == Op::OpDecorate &&
                 static_cast<spv::Decoration>(instruction[1]) == spv::Decoration::SpecId) {
        choices.constant_ids.insert(instruction[2]);
      }
    }
    return choices;
  } catch (const Refusal&) {
    return std::nullopt;
  }
}

void validate(const Module& module, SourceLocation& at) {
  TypeSizes types;
  FlowSizes flow;
  for (const Instruction& instruction : module.instructions()) {
    at = instruction.location;
    check_needs(instruction);
    types.note(instruction);
    flow.note(instruction);
  }
  run_validator(module, at);
}

}  // namespace refgl::spirv
