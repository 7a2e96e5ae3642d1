// Calls of a shader's own functions (GLSL 4.60 §6.1.1) and of subroutines (§6.1.2), all inlined.
#include <algorithm>
#include <utility>

#include "interp/lowering/lowering.hpp"

namespace refgl::interp {

Scalars Lowering::call(const Expression& call) {
  return inline_function(call.index, evaluate_arguments(shader_.functions[call.index], call.operands));
}

/// A choice among the functions of the uniform's subroutine type.
Scalars Lowering::call_subroutine(const Expression& call) {
  const std::string& type = call.operands[0].type.structure().name;
  std::vector<int> functions;
  for (int i = 0; i < std::ssize(shader_.functions); ++i) {
    const glsl::Function& function = shader_.functions[i];
    if (function.subroutine < 0 || !function.body) continue;
    const std::vector<std::string>& types = shader_.interface.subroutines[function.subroutine].types;
    if (std::find(types.begin(), types.end(), type) != types.end()) functions.push_back(i);
  }
  if (functions.empty()) return places_.unset(call.type);

  const ir::Value handle = evaluate_scalar(call.operands[0]);
  const std::vector<Argument> arguments =
      evaluate_arguments(shader_.functions[functions[0]], std::span(call.operands).subspan(1));
  const Places::Mark mark = places_.mark();
  const Place result = places_.allocate(call.type);
  places_.reset(result);
  const Label end = flow_.open_block();
  for (const int function : functions) {
    const ir::Value its_handle = builder_.constant(shader_.functions[function].subroutine + 1);
    flow_.open_guard(builder_.apply(Operation::equal_word, handle, its_handle));
    places_.write(result, inline_function(function, arguments));
    flow_.exit(end);
    flow_.close_guard();
  }
  flow_.close_block();
  Scalars value = places_.read(result);
  places_.release(mark);
  return value;
}

std::vector<Lowering::Argument> Lowering::evaluate_arguments(const glsl::Function& callee,
                                                             std::span<const Expression> arguments) {
  std::vector<Argument> evaluated(arguments.size());
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const glsl::Direction direction = callee.locals[i].direction;
    if (direction == glsl::Direction::in) {
      const Manner manner(*this, callee.locals[i].qualifiers.precision, false);
      evaluated[i].value = evaluate(arguments[i]).scalars;
      continue;
    }
    const Place& target = evaluated[i].target.emplace(locate(arguments[i]));
    if (direction == glsl::Direction::inout) evaluated[i].value = places_.read(target);
  }
  return evaluated;
}

Scalars Lowering::inline_function(int index, std::span<const Argument> arguments) {
  const glsl::Function& function = shader_.functions[index];
  const Level level(*this, function.location);
  const Manner manner(*this, Precision::none, false);
  const Places::Mark mark = places_.mark();
  Activation activation{.function = &function, .result = places_.allocate(function.return_type)};
  places_.reset(activation.result);
  const std::vector<int>& indexed = uses_[index].locals.indexed;
  activation.locals.reserve(function.locals.size());
  const auto allocate_locals_up_to = [&](int end) {
    for (int i = static_cast<int>(activation.locals.size()); i < end; ++i) {
      const bool is_indexed = std::binary_search(indexed.begin(), indexed.end(), i);
      activation.locals.push_back(places_.allocate(function.locals[i].type, is_indexed));
    }
  };
  allocate_locals_up_to(function.parameter_count);
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (function.locals[i].direction == glsl::Direction::out) {
      places_.reset(activation.locals[i]);
    } else {
      places_.write(activation.locals[i], arguments[i].value);
    }
  }

  Activation* const caller = std::exchange(activation_, &activation);
  activation.on_return = flow_.open_block();
  // The other locals lie inside the block, so that a return carries none of them out.
  const Places::Mark after_parameters = places_.mark();
  allocate_locals_up_to(static_cast<int>(function.locals.size()));
  if (function.body) lower(*function.body);
  places_.release(after_parameters);
  flow_.close_block();
  flow_.assume_reachable();
  activation_ = caller;

  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::optional<Place>& target = arguments[i].target;
    if (target) copy_out(*target, {function.locals[i].type, places_.read(activation.locals[i])});
  }
  Scalars result = places_.read(activation.result);
  places_.release(mark);
  return result;
}

}  // namespace refgl::interp
