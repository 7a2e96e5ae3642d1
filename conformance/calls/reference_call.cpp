#include "conformance/calls/reference_call.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/dispatcher.hpp"
#include "api/introspection.hpp"
#include "api/registry.hpp"
#include "conformance/driver/child_process.hpp"
#include "conformance/packing.hpp"
#include "conformance/programs/driver_offer.hpp"

namespace refgl::conformance::calls {
namespace {

constexpr double seconds_for_trials = 10;

GLenum take_reference_error() { return reinterpret_cast<PFNGLGETERRORPROC>(api::get_proc_address("glGetError"))(); }

bool is_bound_on_reference(std::string_view point) {
  GLint buffer = 0;
  reinterpret_cast<PFNGLGETINTEGERVPROC>(api::get_proc_address("glGetIntegerv"))(find_enum(point)->value, &buffer);
  return take_reference_error() == GL_NO_ERROR && buffer != 0;
}

/// What a call gave with one argument replaced.
struct Mending {
  std::string replacement;
  std::uint32_t error = 0;
  std::string rule, message;

  static auto members(auto& m) { return std::tie(m.replacement, m.error, m.rule, m.message); }
};

std::vector<std::int64_t> replacements_for(const Slot& slot, const Value& value, std::span<const std::int64_t> names) {
  std::vector<std::int64_t> all = {1, 0, 2, 3, 4, 8, 16, 64, 256};
  if (holds_any(slot.type(), "GLenum") || is_one_of(slot.name(), "internalformat param")) {
    for (const api::EnumRecord& record : api::all_enums()) {
      if (record.availability.in(api::current_context()->profile())) all.push_back(record.value);
    }
  } else if (slot.type() == "GLbitfield") {
    for (int bit = 0; bit < 16; ++bit) all.insert(all.end(), {1 << bit, value.integer ^ 1 << bit});
  } else if (holds_any(slot.type(), "GLuint")) {
    all.insert(all.begin(), names.begin(), names.end());
  }
  return all;
}

Mending outcome_of(Call& call, Procedure procedure, std::int64_t replacement) {
  call.invoke(procedure);
  const std::string_view name = enum_name(replacement);
  const GLenum error = take_reference_error();
  return {name.empty() ? std::to_string(replacement) : std::string(name), error,
          error == GL_NO_ERROR ? "" : std::string(api::last_error().rule->id), api::last_error().message};
}

std::vector<Mending> mendings_of(const RecordedCall& call, std::size_t parameter, std::span<const std::int64_t> names) {
  const Slot& slot = call.binding().parameters()[parameter];
  const Argument& argument = call.arguments[parameter];
  const bool is_list = slot.pointer_depth() == 1 && slot.element == Element::uint32 && !slot.is_output();
  if (!is_list && (slot.pointer_depth() > 0 || !argument.value.is_number())) return {};
  const std::vector<std::int64_t> replacements = replacements_for(slot, argument.value, names);
  std::vector<Mending> all;
  // A call that succeeds may change the state, so the rest go to a new copy of the process.
  const auto until_success = [&]() -> std::vector<std::string> {
    std::vector<Mending> mendings;
    Call mended(call.binding(), call.arguments, is_bound_on_reference);
    for (std::size_t i = all.size(); i < replacements.size(); ++i) {
      mended.replace(parameter, replacements[i], std::max<std::size_t>(argument.value.items.size(), 1));
      mendings.push_back(outcome_of(mended, api::get_proc_address(call.command.c_str()), replacements[i]));
      if (mendings.back().error == GL_NO_ERROR && !call.command.starts_with("glGet")) break;
    }
    return {pack(mendings)};
  };
  while (all.size() < replacements.size()) {
    const ChildResult child = run_in_child(until_success, seconds_for_trials);
    if (child.fields.empty()) return {};
    for (Mending& mending : unpack<std::vector<Mending>>(child.fields[0])) all.push_back(std::move(mending));
  }
  return all;
}

/// Whether the error is about something other than the replacement itself.
bool is_second_fault(const Mending& mending, const RecordedCall& call, std::size_t parameter, std::string_view first) {
  if (!holds_any(mending.message, mending.replacement)) return true;
  return std::ranges::any_of(call.arguments, [&](const Argument& other) {
    const std::string text = to_text(other.value);
    return &other != &call.arguments[parameter] && other.value.is_number() && text != mending.replacement &&
           holds_any(mending.message, text) && !holds_any(first, text);
  });
}

/// By the tables of rules alone, whatever the state is.
bool command_can_raise(const RecordedCall& call, std::uint32_t error) {
  for (std::size_t i = 0; i < call.arguments.size(); ++i) {
    const std::string_view type = call.binding().parameters()[i].type();
    if (error == GL_INVALID_ENUM && holds_any(type, "GLenum")) return true;
    if (error == GL_INVALID_VALUE && (type == "GLbitfield" || call.arguments[i].value.integer < 0)) return true;
  }
  const std::string_view command = api::all_commands()[api::find_command(call.command)->canonical].name;
  return std::ranges::any_of(all_rules(), [&](const Rule* rule) {
    return rule->error_code == error && rule->commands != "*" && governs(*rule, command);
  });
}

}  // namespace

ReferenceAnswer call_reference(const Binding& binding, std::span<const Argument> arguments) {
  ReferenceAnswer answer;
  answer.memory = std::make_shared<Call>(binding, arguments, is_bound_on_reference);
  answer.result = answer.memory->invoke(api::get_proc_address(std::string(binding.name()).c_str()));
  answer.error = take_reference_error();
  if (answer.error != GL_NO_ERROR) {
    api::LastError last = api::last_error();
    answer.rule = last.rule;
    answer.message = std::move(last.message);
  }
  for (auto& [name, output] : answer.memory->outputs()) answer.outputs.push_back(std::move(output));
  return answer;
}

OtherError find_other_error(const RecordedCall& call, const ReferenceAnswer& first, std::uint32_t error,
                            std::span<const std::int64_t> names) {
  // Nothing else can be said of a name that is no program, or no shader.
  const bool is_about_name = first.rule->id.starts_with("program-name-") || first.rule->id.starts_with("shader-name-");
  bool one_argument_mends = false, that_argument_can_raise = false;
  OtherError second;
  for (std::size_t parameter = 0; parameter < call.arguments.size(); ++parameter) {
    const std::vector<Mending> mendings = mendings_of(call, parameter, names);
    const bool mends = std::ranges::count(mendings, 0U, &Mending::error) > 0;
    one_argument_mends = one_argument_mends || mends;
    for (const Mending& mending : mendings) {
      if (mending.error != error) continue;
      that_argument_can_raise = that_argument_can_raise || mends;
      if (second.message.empty() && is_second_fault(mending, call, parameter, first.message)) {
        second = {OtherError::Kind::applies, fmt::format("{} [{}]", mending.message, mending.rule)};
      }
    }
  }
  if (one_argument_mends) {
    return {that_argument_can_raise && !is_about_name ? OtherError::Kind::unknown : OtherError::Kind::does_not_apply};
  }
  return second.message.empty() && !command_can_raise(call, error) ? OtherError{OtherError::Kind::does_not_apply}
                                                                   : second;
}

}  // namespace refgl::conformance::calls
