// The instructions that only compute a value, as GLSL's operators and built-in functions.
#pragma once

#include <functional>
#include <optional>

#include "spirv/module.hpp"
#include "spirv/trees.hpp"

namespace refgl::spirv {

/// The value of an id. It is a constant or a variable that keeps its value, so a tree may name it twice.
using ValueOf = std::function<Expression(Id)>;

/// `operands` is the instruction without its result type and result. None if it is not of this kind.
std::optional<Expression> pure_operation(const Instruction& operands, const Type& result, const ValueOf& value);

/// A function of GLSL.std.450 that takes only values and has one result.
Expression extended_operation(std::uint32_t function, Expressions arguments);

/// Likewise for the instructions that sample, read, write or query an image. OpImageWrite has no result.
std::optional<Expression> image_operation(const Instruction& operands, const Type& result, const ValueOf& value);

/// `texel` is a sequence of an image, a coordinate and a sample; `data` has the comparator first, if there is one.
Expression image_atomic(std::string_view operation, const Expression& texel, Expressions data);

}  // namespace refgl::spirv
