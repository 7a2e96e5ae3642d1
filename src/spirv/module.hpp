// A module as a list of instructions, and the way in which every step of this layer turns one down.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <spirv/unified1/spirv.hpp11>
#include <string>
#include <string_view>
#include <vector>

#include "base/rules/spirv.hpp"
#include "base/source.hpp"
#include "spirv/specialize.hpp"

namespace refgl::spirv {

using Id = std::uint32_t;
using Op = spv::Op;

/// Bounds on a module, which keep the time and the memory that it takes small.
inline constexpr std::size_t max_module_words = 1 << 20;
inline constexpr int max_type_depth = 255;
inline constexpr int max_flow_depth = 1023;
inline constexpr std::int64_t max_blocks = 1 << 13;
inline constexpr std::int64_t max_nesting_work = 1 << 28;
inline constexpr std::int64_t max_type_parts = 1 << 24;
inline constexpr std::int64_t max_tree_nodes = 1 << 21;

/// Thrown at the first fault. `detail` fills the rule's message.
struct Refusal {
  const Rule* rule;
  std::string detail;
};

[[noreturn]] void refuse(const Rule& rule, std::string detail);

/// Refuses the module as invalid.
inline void require(bool holds, const char* fault) {
  if (!holds) refuse(rule::spirv_module_valid, fault);
}

struct Instruction {
  Op op = Op::OpNop;
  std::span<const std::uint32_t> operands;
  SourceLocation location;

  std::size_t size() const { return operands.size(); }
  std::uint32_t operator[](std::size_t index) const;
  /// The same instruction without its first operands.
  Instruction after(std::size_t count) const;
  /// The literal string that starts at this operand.
  std::string string_at(std::size_t index) const;
  /// The words of the listing's line after the opcode, for a message.
  std::string operand_text() const;
};

class Module {
 public:
  explicit Module(std::string_view bytes);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  std::span<const std::uint32_t> words() const { return words_; }
  std::span<const Instruction> instructions() const { return instructions_; }

  /// Disassembles the module, and gives each instruction its line.
  std::shared_ptr<const SourceFile> list(const std::string& name);

 private:
  std::vector<std::uint32_t> words_;
  std::vector<Instruction> instructions_;
};

std::optional<Stage> stage_of_model(std::uint32_t model);

/// The rules of SPIR-V itself, and OpenGL's on what a module declares that it needs. `at` follows the work, so that it
/// holds the position of a refusal.
void validate(const Module& module, SourceLocation& at);

// SPIRV-Tools' part in the two above.
std::string disassembly(std::span<const std::uint32_t> words);
void run_validator(const Module& module, SourceLocation& at);

}  // namespace refgl::spirv
