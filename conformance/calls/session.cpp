#include "conformance/calls/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "conformance/calls/functions.hpp"
#include "conformance/near_words.hpp"
#include "conformance/shader_file.hpp"

namespace refgl::conformance::calls {
namespace {

using Kind = Value::Kind;

std::optional<Value> enum_value(const std::string& name) {
  if (name == "GL_TIMEOUT_IGNORED") return Value::of(-1, name);  // The one enum of 64 bits.
  const GlEnum* found = find_enum(name);
  return found ? std::optional(Value::of(found->value, std::string(found->name))) : std::nullopt;
}

Argument constant(std::string_view name) { return {enum_value(std::string(name)).value_or(Value{})}; }
Argument result() { return {.output = Output{}}; }

bool holds(std::string_view comparison, std::partial_ordering order) {
  if (comparison == "!=") return std::is_neq(order);
  return (comparison.ends_with('=') && std::is_eq(order)) || (comparison[0] == '<' && std::is_lt(order)) ||
         (comparison[0] == '>' && std::is_gt(order));
}

}  // namespace

Session::Session(Host host, std::string script_path, Api api, int version)
    : host_(std::move(host)), script_path_(std::move(script_path)), api_(api), version_(version) {}

Outcome Session::run(const Statement& statement) {
  outcome_ = {};
  has_called_ = false;
  switch (statement.kind) {
    case Statement::Kind::blank: break;
    case Statement::Kind::context: choose_context(statement.words); break;
    case Statement::Kind::expect: expect(statement); break;
    case Statement::Kind::expect_error: expect_error(statement.words); break;
    case Statement::Kind::evaluate: {
      const Term& term = statement.terms.front();
      if (!statement.words.empty()) {
        assign(statement.words.front(), evaluate(term));
      } else if (std::optional<Value> value = term.kind == Term::Kind::call ? call(term) : evaluate(term)) {
        outcome_.values.emplace_back("", std::move(*value));
      }
    }
  }
  return std::move(outcome_);
}

std::vector<std::string_view> Session::known_names() const {
  std::vector<std::string_view> names = callable_names();
  for (const auto& [name, value] : variables_) names.push_back(name);
  for (const GlEnum& record : all_gl_enums()) names.emplace_back(record.name);
  return names;
}

void Session::choose_context(const std::vector<std::string>& words) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  if (words.size() != 2 || (words[0] != "core" && words[0] != "compatibility" && words[0] != "es") ||
      words[1].size() != 3 || !is_digit(words[1][0]) || words[1][1] != '.' || !is_digit(words[1][2])) {
    throw InputError("write `context core 4.6`, `context compatibility 4.6` or `context es 3.2`, with any version");
  }
  host_.open_context(words[0] == "es"     ? Api::es
                     : words[0] == "core" ? Api::core
                                          : Api::compatibility,
                     10 * (words[1][0] - '0') + (words[1][2] - '0'));
  has_context_ = true;
  last_error_.reset();
}

void Session::expect(const Statement& statement) {
  const Value left = evaluate(statement.terms[0]);
  const Value right = evaluate(statement.terms[1]);
  outcome_.met = holds(statement.words.front(), compare(left, right));
  if (!*outcome_.met)
    outcome_.found = fmt::format("{} is not {} {}", to_text(left), statement.words.front(), to_text(right));
}

void Session::expect_error(const std::vector<std::string>& words) {
  const std::optional<Value> code = words[0] == "none" ? Value::of(0) : enum_value(words[0]);
  if (!code || words.size() > 2 || (code->integer != 0 && code->integer >> 4 != 0x50)) {
    throw InputError("write `expect error none`, or an error such as GL_INVALID_VALUE with an optional rule id");
  }
  if (!last_error_) {
    outcome_.met = code->integer == 0;
  } else {
    const bool rule_fits = words.size() == 1 || last_error_->rule.empty() || last_error_->rule == words[1];
    outcome_.met = last_error_->code == code->text && rule_fits;
  }
  if (*outcome_.met) return;
  outcome_.found =
      last_error_ ? fmt::format("the error was {} {}", last_error_->code, last_error_->rule) : "there was no error";
}

void Session::assign(const std::string& name, Value value) {
  if (name.starts_with("GL_") || name == "null" || name == "NULL" || name == "untouched") {
    throw InputError(fmt::format("{} is a constant", name));
  }
  outcome_.values.emplace_back(name, value);
  variables_[name] = std::move(value);
}

Value Session::evaluate(const Term& term) {
  switch (term.kind) {
    case Term::Kind::number: return parse_number(term.text);
    case Term::Kind::string: return {.kind = Kind::string, .text = term.text};
    case Term::Kind::name: return named(term.text);
    case Term::Kind::element: return element(term);
    case Term::Kind::chain: return chain(term);
    case Term::Kind::output: throw InputError(fmt::format("&{} can only be an argument of a command", term.text));
    case Term::Kind::call:
      if (std::optional<Value> value = call(term)) return std::move(*value);
      throw InputError(fmt::format("{} returns nothing", term.text));
    case Term::Kind::list: break;
  }
  Value list{.kind = Kind::list};
  for (const Term& operand : term.operands) {
    list.items.push_back(evaluate(operand));
    if (list.items.back().kind == Kind::list) throw InputError("a list cannot hold a list");
  }
  return list;
}

Value Session::named(const std::string& name) const {
  if (const auto found = variables_.find(name); found != variables_.end()) return found->second;
  if (name == "null" || name == "NULL") return {};
  if (name == "untouched") return {.kind = Kind::untouched};
  if (name == "true" || name == "false") return Value::of(name == "true");
  if (std::optional<Value> value = enum_value(name)) return *value;
  if (const Binding* binding = find_binding(name))
    throw InputError(fmt::format("this is a command: {}", binding->signature()));
  throw InputError(fmt::format("there is no variable or enum {}{}", name, did_you_mean(name, known_names())));
}

std::int64_t Session::integer(const Term& term) {
  return static_cast<std::int64_t>(encode(evaluate(term), Element::int64));
}

Value Session::element(const Term& term) {
  Value list = named(term.text);
  const std::int64_t index = integer(term.operands.front());
  if (list.kind == Kind::untouched || (list.is_number() && index == 0)) return list;
  if (index < 0 || index >= std::ssize(list.items))
    throw InputError(fmt::format("{} has no element {}", term.text, index));
  return list.items[index];
}

/// Integers only. `*` binds more strongly than `+` and `-`, and those than `|`.
Value Session::chain(const Term& term) {
  Bits bits = 0;
  Bits sum = 0;
  Bits product = integer(term.operands.front());
  for (std::size_t i = 0; i < term.text.size(); ++i) {
    const Bits next = integer(term.operands[i + 1]);
    if (term.text[i] == '*') {
      product *= next;
      continue;
    }
    sum += std::exchange(product, term.text[i] == '-' ? 0 - next : next);
    if (term.text[i] == '|') bits |= std::exchange(sum, 0);
  }
  return Value::of(static_cast<std::int64_t>(bits | (sum + product)));
}

std::optional<Value> Session::call(const Term& term) {
  const Binding* binding = find_binding(term.text);
  if (!binding) return call_function(term);
  std::vector<Argument> arguments;
  for (const Term& operand : term.operands) {
    if (operand.kind != Term::Kind::output) {
      arguments.push_back({evaluate(operand)});
      continue;
    }
    Output output{operand.text, element_named(operand.type)};
    if (!operand.type.empty() && !output.element) throw InputError(fmt::format("there is no type {}", operand.type));
    if (!operand.operands.empty()) output.length = integer(operand.operands.front());
    arguments.push_back({.output = output});
  }
  return call_command(*binding, arguments);
}

Value Session::call_function(const Term& term) {
  Value list{.kind = Kind::list, .element = element_named(term.text).value_or(Element::untyped)};
  for (const Term& operand : term.operands) list.items.push_back(evaluate(operand));
  if (term.text == "file") return read_file(list.items.front());
  if (term.text == "shader") return make_shader(list.items);
  if (term.text == "program") return make_program(list.items);
  if (term.text == "sorted" && list.items.front().kind == Kind::list) list = Value(list.items.front());
  for (const Value& item : list.items) encode(item, list.element == Element::untyped ? Element::float64 : list.element);
  if (term.text == "sorted")
    std::ranges::stable_sort(list.items, [](const Value& a, const Value& b) { return std::is_lt(compare(a, b)); });
  return list;
}

Procedure Session::procedure(std::string_view name) {
  if (!has_context_) host_.open_context(api_, version_);
  has_context_ = true;
  const Procedure found = host_.get_proc_address(std::string(name).c_str());
  if (!found) throw InputError(fmt::format("the driver has no {}", name));
  return found;
}

/// A driver may have a flag for each kind of error, and one call may set several (OpenGL 4.6 §2.3.1).
std::uint32_t Session::take_error() {
  constexpr int kinds_of_error = 8;
  const auto get_error = reinterpret_cast<std::uint32_t (*)()>(procedure("glGetError"));
  const std::uint32_t first = get_error();
  for (int i = 1; first != 0 && i < kinds_of_error && get_error() != 0;) ++i;
  return first;
}

std::optional<Value> Session::call_command(const Binding& binding, std::span<const Argument> arguments) {
  // The session reads the error after every command, so it answers for glGetError.
  if (binding.name() == "glGetError") {
    const std::optional<RaisedError> error = std::exchange(last_error_, std::nullopt);
    return enum_value(error ? error->code : "GL_NO_ERROR");
  }
  const Procedure entry = procedure(binding.name());
  if (host_.before_call) host_.before_call(binding);
  const auto is_bound = [this](std::string_view point) {
    std::int32_t buffer = 0;
    reinterpret_cast<void (*)(std::uint32_t, std::int32_t*)>(procedure("glGetIntegerv"))(constant(point).value.integer,
                                                                                         &buffer);
    return take_error() == 0 && buffer != 0;
  };
  auto call = std::make_unique<Call>(binding, arguments, is_bound);
  std::optional<Value> value = call->invoke(entry);
  if (!std::exchange(has_called_, true)) last_error_.reset();
  const std::uint32_t code = take_error();
  if (code != 0 && !outcome_.error) {
    RaisedError error{.code = std::string(enum_name(code))};
    if (host_.describe_error) host_.describe_error(error);
    last_error_ = outcome_.error = error;
  }
  NamedValues outputs = call->outputs();
  if (host_.after_call) {
    Answer answer{code, value};
    for (const auto& [name, output] : outputs) answer.outputs.push_back(output);
    host_.after_call(binding, arguments, answer);
  }
  call->check_lengths();
  for (auto& [name, output] : outputs) {
    if (name.empty()) return output;
    assign(name, std::move(output));
  }
  if (binding.name().ends_with("Pointer") && call->has_memory() && !outcome_.error) {
    array_calls_[fmt::format("{} {}", binding.name(), arguments.front().value.integer)] = std::move(call);
  }
  return value;
}

Value Session::gl(std::string_view name, const std::vector<Argument>& arguments) {
  return call_command(*find_binding(name), arguments).value_or(Value{});
}

Value Session::read_file(const Value& path) {
  if (path.kind != Kind::string) throw InputError(fmt::format("{} is not the name of a file", to_text(path)));
  const std::string beside = path_beside(script_path_, path.text);
  TextFile file = read_text_file(beside == "-" ? "./-" : beside);
  for (const std::string& note : file.notes) outcome_.notes.push_back(fmt::format("{}: {}", file.name, note));
  return {.kind = Kind::string, .text = std::move(file.text)};
}

/// `kind` is "Shader" or "Program".
void Session::note_log(std::string_view kind, const Value& object, std::string_view status) {
  constexpr std::int64_t longest_log = 1 << 16;
  if (outcome_.error || gl(fmt::format("glGet{}iv", kind), {{object}, constant(status), result()}).integer != 0) return;
  const Value log = gl(fmt::format("glGet{}InfoLog", kind), {{object}, {Value::of(longest_log)}, {}, result()});
  outcome_.notes.push_back(fmt::format("{} is GL_FALSE:\n{}", status, log.text));
}

Value Session::make_shader(const std::vector<Value>& arguments) {
  constexpr std::array<std::string_view, all_stages.size()> types = {
      "GL_VERTEX_SHADER",   "GL_TESS_CONTROL_SHADER", "GL_TESS_EVALUATION_SHADER",
      "GL_GEOMETRY_SHADER", "GL_FRAGMENT_SHADER",     "GL_COMPUTE_SHADER"};
  Value type = arguments.front();
  const Value source = arguments.size() == 1 ? read_file(arguments.front()) : arguments.back();
  if (arguments.size() == 1) {
    const std::optional<Stage> stage = stage_of_file(arguments.front().text);
    if (!stage)
      throw InputError(
          fmt::format("the name {} does not tell the stage; write shader(type, file(path))", to_text(type)));
    type = constant(types[static_cast<std::size_t>(*stage)]).value;
  }
  Value shader = gl("glCreateShader", {{type}});
  gl("glShaderSource", {{shader}, {Value::of(1)}, {source}, {}});
  gl("glCompileShader", {{shader}});
  note_log("Shader", shader, "GL_COMPILE_STATUS");
  return shader;
}

Value Session::make_program(const std::vector<Value>& arguments) {
  Value program = gl("glCreateProgram", {});
  for (const Value& shader : arguments) {
    gl("glAttachShader", {{program}, {shader.kind == Kind::string ? make_shader({shader}) : shader}});
  }
  gl("glLinkProgram", {{program}});
  note_log("Program", program, "GL_LINK_STATUS");
  return program;
}

}  // namespace refgl::conformance::calls
