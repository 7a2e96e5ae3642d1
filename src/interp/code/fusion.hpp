// Small expressions that run as one step, so that their inner results stay in registers. Each operation still rounds.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "base/operations.hpp"
#include "interp/code/analysis.hpp"
#include "interp/code/code.hpp"

namespace refgl::interp {

struct FusedSymbol {
  char letter;
  Operation operation;
};

inline constexpr auto fused_symbols = std::to_array<FusedSymbol>({
    {'+', Operation::add_float},
    {'-', Operation::subtract_float},
    {'*', Operation::multiply_float},
    {'/', Operation::divide_float},
    {'m', Operation::min_float},
    {'M', Operation::max_float},
    {'f', Operation::floor_float},
    {'a', Operation::abs_float},
    {'r', Operation::sqrt_float},
    {'<', Operation::less_float},
    {'[', Operation::less_equal_float},
    {'l', Operation::less_int},
    {'=', Operation::equal_word},
    {'&', Operation::and_word},
    {'|', Operation::or_word},
    {'?', Operation::select_word},
});

/// In postfix, with `v` for a slot and `s` for a scalar. An expression is found only if its parts are listed too.
inline constexpr auto fused_expressions = std::to_array<std::string_view>({
    // clang-format off
    // Any two of add, subtract and multiply.
    "vv+v+", "vv+s+", "vv+v*", "vv+s*", "vv+v-", "vv+s-", "vvv+-", "svv+-",
    "vs+v+", "vs+s+", "vs+v*", "vs+s*", "vs+v-", "vvs+-",
    "vv*v+", "vv*s+", "vv*v*", "vv*s*", "vv*v-", "vv*s-", "vvv*-", "svv*-",
    "vs*v+", "vs*s+", "vs*v*", "vs*s*", "vs*v-", "vs*s-", "vvs*-", "svs*-",
    "vv-v+", "vv-s+", "vv-v*", "vv-s*", "vv-v-", "vv-s-",
    "vs-v+", "vs-v*", "vs-s*", "sv-v+", "sv-v*", "sv-s*",
    // Sums of products: dot, cross, mix, polynomials and matrices.
    "vv*vv*+", "vv*vs*+", "vs*vs*+", "vv*vv*-", "vs*vs*-",
    "vv*vv*+v+", "vv*vv*+s+", "vv*vv*-v+", "vs*vs*+v+", "vs*vs*+s+", "vv*vv*+vv*+", "vs*vs*+vs*+",
    "vv-v*v+", "sv-v*vv*+", "sv-s*vs*+", "vs*v*v+", "vs+s*v+", "vs*s+v*", "vs*s+v*s+", "vv*svs*-*",
    // fract, clamp, length and their like.
    "vvf-", "vsMsm", "vv+sM", "vv*sM", "vv-a", "vs-a", "vs-s/", "svr/", "vv+r", "vv*vv*+r", "vv/v+", "vs/v+",
    // Comparisons, and choices by them.
    "vv+s<", "svv+<", "vv*vv*+s<", "svv*vv*+<", "vs<s&", "vs<v&", "vv+s<s&", "vv*vv*+s<s&",
    "vs<ss?", "vv<ss?", "vs<vv?", "sv<vv?", "vv<vv?", "vs=vv?", "vs=sv?",
    // clang-format on
});

/// The conditions that a guard computes by itself. Those of several operations are among fused_expressions too.
inline constexpr auto guard_tests = std::to_array<std::string_view>({
    // clang-format off
    "v", "vv<", "vs<", "sv<", "vv[", "vs[", "sv[", "vvl", "vsl", "svl", "vv=", "vs=", "vv&", "vs&", "vv|",
    "vv+s<", "svv+<", "vv*vv*+s<", "svv*vv*+<", "vs<s&", "vs<v&", "vv+s<s&", "vv*vv*+s<s&",
    // clang-format on
});

constexpr bool is_fused_leaf(char letter) { return letter == 'v' || letter == 's'; }

constexpr Operation fused_operation(char letter) {
  std::size_t i = 0;
  while (fused_symbols[i].letter != letter) ++i;
  return fused_symbols[i].operation;
}

constexpr int fused_leaves_before(std::string_view text, int position) {
  int leaves = 0;
  for (const char letter : text.substr(0, position)) leaves += is_fused_leaf(letter) ? 1 : 0;
  return leaves;
}

/// Where the part of the text begins that ends at `position`.
constexpr int fused_part_start(std::string_view text, int position) {
  for (int missing = 1;; --position) {
    missing += (is_fused_leaf(text[position]) ? 0 : record_of(fused_operation(text[position])).operand_count) - 1;
    if (missing == 0) return position;
  }
}

/// A step's worth of instructions.
struct FusedTree {
  std::uint64_t symbols = 0;  ///< Five bits each, the last lowest.
  std::array<ir::Value, Step::max_operands> leaves{};
  std::uint8_t leaf_count = 0;
  std::optional<std::uint8_t> fused;  ///< Into fused_expressions, or guard_tests; none for a single operation.
  bool absorbed = false;              ///< Its one user computes it.
};

/// By instruction.
std::vector<FusedTree> find_fused_expressions(const ir::Program& program, const std::vector<Facts>& facts);

}  // namespace refgl::interp
