// A checked shader: a typed tree in which every name is resolved, every conversion is explicit and every constant
// expression is folded.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "types/stage_interface.hpp"

namespace refgl::glsl {

/// One enumerator for each built-in function's name, in the generated "glsl/builtin_functions.hpp".
enum class BuiltinFunction : std::uint16_t;

enum class Operator : std::uint8_t {
  none,
  negate,
  bit_not,
  logical_not,
  add,
  subtract,
  multiply,
  divide,
  remainder,
  shift_left,
  shift_right,
  bit_and,
  bit_or,
  bit_xor,
  less,
  greater,
  less_equal,
  greater_equal,
  equal,
  not_equal,
  logical_and,
  logical_or,
  logical_xor,
};

struct Expression {
  enum class Kind : std::uint8_t {
    constant,         ///< `value`. A const variable is replaced by its value.
    global,           ///< `index` into StageInterface::variables.
    local,            ///< `index` into Function::locals.
    member,           ///< Member `index` of the operand, also for a block with no instance name.
    element,          ///< operands[0][operands[1]]: of an array, a matrix or a vector.
    swizzle,          ///< The operand's components that `swizzle` names, as many as the type has.
    length,           ///< Of an array that is sized at run time, or when the stage is joined.
    construct,        ///< A constructor, an initializer list or an implicit conversion (GLSL 4.60 §5.4).
    operation,        ///< `op` on one or two operands of one scalar kind (shifts apart). && and || short-circuit.
    assign,           ///< operands[0] = operands[1], or with `op` a compound assignment; ++x is x += 1.
    postfix,          ///< Like a compound `assign`, but gives the old value: x++ and x--.
    conditional,      ///< operands[0] ? operands[1] : operands[2]
    sequence,         ///< The comma operator.
    call,             ///< `index` into Shader::functions. An `out` argument keeps its own type: convert on copying.
    builtin_call,     ///< `function`; the operands' types tell the overload.
    subroutine_call,  ///< operands[0] is the subroutine uniform, the rest are the arguments.
  };

  Kind kind = Kind::constant;
  Operator op = Operator::none;
  BuiltinFunction function{};
  std::array<std::uint8_t, 4> swizzle{};
  Precision precision = Precision::none;
  int index = 0;
  Type type;
  SourceLocation location;
  std::vector<Expression> operands;
  Constant value;
};

struct Statement {
  enum class Kind : std::uint8_t {
    expression,  ///< expressions[0]
    declare,     ///< Local `index` begins its life: with expressions[0] if there is one, and as zero if not.
    block,       ///< `children` in order.
    if_else,     ///< expressions[0]; children[0]; children[1] if there is an else.
    /// Repeats children[0], the body, then children[1], where `continue` goes. The condition is an `if` with a
    /// `break`, at the start of the body or, for do-while, in children[1].
    loop,
    switch_on,   ///< expressions[0]; each child is a `case_label` or a statement.
    case_label,  ///< The constant expressions[0]; none for `default`.
    break_out,
    continue_loop,
    return_from,  ///< With expressions[0] if there is a value.
    discard,
  };

  Kind kind = Kind::block;
  int index = 0;
  SourceLocation location;
  std::vector<Expression> expressions;
  std::vector<Statement> children;
};

enum class Direction : std::uint8_t { in, out, inout };

struct Local {
  std::string name;
  Type type;
  Qualifiers qualifiers;
  Direction direction = Direction::in;  ///< Of a parameter.
  bool is_const = false;
  SourceLocation location;
};

struct Function {
  std::string name;
  Type return_type;
  Precision return_precision = Precision::none;
  int parameter_count = 0;  ///< The first locals.
  std::vector<Local> locals;
  std::optional<Statement> body;  ///< None if only declared.
  int subroutine = -1;            ///< Into StageInterface::subroutines.
  SourceLocation location;
};

/// One compiled shader object, or all those of a stage joined into one.
struct Shader {
  StageInterface interface;
  std::vector<Function> functions;
  /// Assignments to globals whose initializers are not constant. They run in order before main().
  std::vector<Expression> global_initializers;
  int main = -1;  ///< Into `functions`; a joined stage has one.
  std::vector<std::shared_ptr<const SourceFile>> sources;
};

}  // namespace refgl::glsl
