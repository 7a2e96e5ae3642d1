// The syntax of a shader (GLSL 4.60 §9), untyped and with no name resolved. It holds the union of every version's
// grammar: only keywords and the forms of literals have been checked against the version.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "glsl/tree.hpp"

namespace refgl::glsl::syntax {

/// The most brackets of any kind that may lie one inside another.
inline constexpr int max_nesting = 256;
/// No path from a declaration down to a leaf is longer: a chain of `+` or of `else if` takes one level a link.
inline constexpr int max_tree_depth = 2048;

struct Expression {
  enum class Kind : std::uint8_t {
    error,    ///< Already reported.
    literal,  ///< `value`, of `scalar_kind`.
    name,     ///< `text`
    member,   ///< operands[0].text: a member or a swizzle. Located at `text`.
    method,   ///< operands[0].text(operands[1], ...)
    index,    ///< operands[0][operands[1]]
    /// text[size]...(arguments): a function, a constructor or a subroutine uniform. `type` is set if `text` is a
    /// keyword. The first `dimensions` operands are what the square brackets hold, and the rest are the arguments.
    call,
    unsized,           ///< The nothing between `[` and `]`.
    unary,             ///< `op` operands[0]; `op` is Operator::none for `+`.
    prefix,            ///< ++x or --x; `op` is add or subtract.
    postfix,           ///< x++ or x--, likewise.
    binary,            ///< operands[0] `op` operands[1]
    assign,            ///< operands[0] = operands[1], or with `op` a compound assignment.
    conditional,       ///< operands[0] ? operands[1] : operands[2]
    sequence,          ///< Two or more operands, separated by commas.
    initializer_list,  ///< { operands }, only as an initializer or inside another list.
  };

  Kind kind = Kind::error;
  Operator op = Operator::none;
  ScalarKind scalar_kind = ScalarKind::int32;
  bool parenthesized = false;
  int dimensions = 0;
  Scalar value = 0;
  SourceLocation location;  ///< Of the operator, if there is one.
  std::string text;
  std::optional<Type> type;
  std::vector<Expression> operands;
};

/// `name` or `name = value` inside layout(...). The name is as written; `shared` is one too.
struct LayoutItem {
  std::string name;
  std::optional<Expression> value;
  SourceLocation location;
};

struct Name {
  std::string text;
  SourceLocation location;
};

struct Qualifier {
  enum class Kind : std::uint8_t {
    constant,
    in,
    out,
    inout,
    attribute,
    varying,
    uniform,
    buffer,
    shared,
    centroid,
    sample,
    patch,
    smooth,
    flat,
    noperspective,
    invariant,
    precise,
    lowp,
    mediump,
    highp,
    coherent,
    is_volatile,
    is_restrict,
    readonly,
    writeonly,
    layout,      ///< With `layout`.
    subroutine,  ///< With `subroutine_types`, if a list follows.
  };

  Kind kind = Kind::constant;
  std::string_view text;  ///< The keyword.
  SourceLocation location;
  std::vector<LayoutItem> layout;
  std::vector<Name> subroutine_types;
};

struct Declaration;

/// One of: a keyword (`builtin` is set), `struct name { members }`, or the name of a structure or a subroutine type.
struct TypeSpecifier {
  std::string name;  ///< Empty for a structure that has none.
  std::optional<Type> builtin;
  bool defines_structure = false;
  std::vector<Declaration> members;     ///< Each of the kind `variables`. Also those of a block.
  std::vector<Expression> array_sizes;  ///< Outermost first; `[]` is Expression::Kind::unsized.
  SourceLocation location;
};

struct Declarator {
  std::string name;
  std::vector<Expression> array_sizes;
  std::optional<Expression> initializer;
  SourceLocation location;
};

struct Statement;

struct Declaration {
  enum class Kind : std::uint8_t {
    variables,  ///< qualifiers type declarators; there may be no declarator. Members never have initializers.
    /// qualifiers type.name { type.members } declarators; the one declarator, if any, is the instance.
    block,
    /// qualifiers type declarators[0].name(parameters), with or without a `body`. Each parameter is of the kind
    /// `variables`, with one declarator or none; `(void)` is left as written.
    function,
    precision,   ///< `precision` qualifiers[0] type;
    qualifiers,  ///< qualifiers declarators; as in `invariant a, b;`, or with no declarator `layout(std140) uniform;`
  };

  Kind kind = Kind::variables;
  std::vector<Qualifier> qualifiers;  ///< In the order written.
  TypeSpecifier type;
  std::vector<Declarator> declarators;
  std::vector<Declaration> parameters;
  std::unique_ptr<Statement> body;  ///< A `compound`. Only a function of global scope has one.
  SourceLocation location;
};

struct Statement {
  enum class Kind : std::uint8_t {
    empty,        ///< `;`
    error,        ///< Already reported. It may have been any statement, `return` included.
    declaration,  ///< `declaration`
    expression,   ///< `expression`
    compound,     ///< { children }
    if_else,      ///< `expression`; children[0]; children[1] if there is an else.
    switch_on,    ///< `expression`; `children` are what the braces hold.
    case_label,   ///< `expression`, or none for `default`. The grammar allows one wherever a statement may stand.
    while_loop,   ///< The condition is `expression` or `declaration`; children[0].
    do_loop,      ///< children[0]; `expression`.
    /// for (children[0] condition; children[1]) children[2]. The condition is `expression`, `declaration` or neither;
    /// children[0] and children[1] may be `empty`.
    for_loop,
    break_out,
    continue_loop,
    return_from,  ///< With `expression` if there is a value.
    discard,
  };

  Kind kind = Kind::empty;
  SourceLocation location;
  std::optional<Expression> expression;
  std::unique_ptr<Declaration> declaration;
  std::vector<Statement> children;
};

}  // namespace refgl::glsl::syntax
