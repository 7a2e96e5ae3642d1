// The calls of SPIRV-Tools: its validator, its disassembler and its assembler.
#include <spirv-tools/libspirv.h>

#include <algorithm>
#include <new>

#include "spirv/module.hpp"

namespace refgl::spirv {
namespace {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// One call's context and what it has to say.
class ToolCall {
 public:
  ToolCall() : context_(spvContextCreate(SPV_ENV_OPENGL_4_5), spvContextDestroy) {
    if (!context_) throw std::bad_alloc();
  }
  ToolCall(const ToolCall&) = delete;
  ToolCall& operator=(const ToolCall&) = delete;
  ~ToolCall() { spvDiagnosticDestroy(diagnostic_); }

  spv_context context() const { return context_.get(); }
  spv_diagnostic* diagnostic() { return &diagnostic_; }
  spv_position_t position() const { return diagnostic_ ? diagnostic_->position : spv_position_t{}; }

  /// On one line, in ASCII, and without the instruction that the validator quotes after it.
  std::string message() const {
    constexpr std::size_t longest = 400;
    std::string text = diagnostic_ ? diagnostic_->error : "no cause is given";
    text = text.substr(0, std::min(text.find("\n  "), longest));
    std::replace_if(
        text.begin(), text.end(), [](char character) { return character < ' ' || character > '~'; }, ' ');
    text.erase(text.find_last_not_of(". ") + 1);
    return text;
  }

 private:
  Owned<spv_context_t> context_;
  spv_diagnostic diagnostic_ = nullptr;
};

}  // namespace

std::string disassembly(std::span<const std::uint32_t> words) {
  ToolCall call;
  spv_text text = nullptr;
  const spv_result_t result = spvBinaryToText(call.context(), words.data(), words.size(),
                                              SPV_BINARY_TO_TEXT_OPTION_NO_HEADER, &text, call.diagnostic());
  const Owned<spv_text_t> owned(text, spvTextDestroy);
  if (result != SPV_SUCCESS) refuse(rule::spirv_module_well_formed, call.message());
  return {text->str, text->length};
}

void run_validator(const Module& module, SourceLocation& at) {
  ToolCall call;
  const Owned<spv_validator_options_t> options(spvValidatorOptionsCreate(), spvValidatorOptionsDestroy);
  // The layout of a block depends on the specialization, and is checked after it.
  spvValidatorOptionsSetSkipBlockLayout(options.get(), true);
  spvValidatorOptionsSetFriendlyNames(options.get(), false);
  spv_const_binary_t binary{module.words().data(), module.words().size()};
  if (spvValidateWithOptions(call.context(), options.get(), &binary, call.diagnostic()) == SPV_SUCCESS) return;
  const std::size_t number = call.position().index;
  const std::span<const Instruction> instructions = module.instructions();
  at = number >= 1 && number <= instructions.size() ? instructions[number - 1].location : SourceLocation{};
  refuse(rule::spirv_module_valid, call.message());
}

Assembly assemble(std::string_view text) {
  ToolCall call;
  const std::string terminated(text);
  spv_binary binary = nullptr;
  const spv_result_t result =
      spvTextToBinary(call.context(), terminated.c_str(), terminated.size(), &binary, call.diagnostic());
  const Owned<spv_binary_t> owned(binary, spvBinaryDestroy);
  if (result != SPV_SUCCESS) return {.error = call.message(), .line = static_cast<int>(call.position().line) + 1};
  return {.bytes = {reinterpret_cast<const char*>(binary->code), binary->wordCount * sizeof(std::uint32_t)}};
}

}  // namespace refgl::spirv
