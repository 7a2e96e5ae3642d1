// Checks of declarations (GLSL 4.60 §4, §6.1), by the file that holds them.
#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "glsl/check/qualification.hpp"

namespace refgl::glsl::check {

// declarations.cpp

/// A declaration inside a function appends the statements that begin its variables' lives.
void check_declaration(Context& context, const syntax::Declaration& declaration, std::vector<Statement>& statements);
/// Reports a name that is reserved.
bool check_identifier(Context& context, std::string_view name, SourceLocation where);
/// Enters a name in the innermost scope, unless it is taken there.
void declare_name(Context& context, std::string_view name, SourceLocation where, Symbol symbol);
/// The index of the new variable.
int add_global(Context& context, Variable variable);

// type_specifiers.cpp

/// Declares the structure that the specifier defines, if it does.
Type resolve_type(Context& context, const syntax::TypeSpecifier& specifier);
/// The type that a name stands for; none if it is not a type's name.
std::optional<Type> find_type(Context& context, std::string_view name, SourceLocation where);
/// Wraps the type in array dimensions, outermost first.
Type with_dimensions(Context& context, Type element, std::span<const syntax::Expression> sizes);
/// Reports a type beyond max_type_depth, max_type_members or max_type_words.
bool check_type_limits(Context& context, const Type& type, SourceLocation where);
/// Reports void, which no object can be. False for the error type too.
bool check_object_type(Context& context, const Type& type, std::string_view name, SourceLocation where);
/// Reports an array dimension with no size.
bool require_sized(Context& context, const Type& type, std::string_view what, SourceLocation where);

/// The members of a structure or a block, as they are declared.
class MemberList {
 public:
  /// Leaves out a member whose name is taken, and reports it.
  void add(Context& context, Member member);
  /// The error type if a member was wrong or left out.
  Type finish(Context& context, std::string name, bool is_block, SourceLocation where) &&;
  std::vector<Member> members() && { return std::move(members_); }

 private:
  std::vector<Member> members_;
  std::set<std::string> names_;
  bool valid_ = true;
};

bool is_unsized(const Type& type);  ///< In its outermost dimension.
bool has_unsized_dimension(const Type& type);
bool contains_opaque(const Type& type);
bool contains_array(const Type& type);
bool contains_double(const Type& type);
bool is_integral(const Type& type);
/// The product of the dimensions, where one with no size counts as 1.
std::int64_t element_count(const Type& type);

// precision.cpp

void set_initial_precisions(Context& context);
void check_precision_statement(Context& context, const syntax::Declaration& declaration);
/// The precision of a declaration: its own or the default. Always none outside GLSL ES.
Precision resolve_precision(Context& context, const Qualification& qualification, const Type& type,
                            SourceLocation where);

// variables.cpp

void declare_variables(Context& context, const syntax::Declaration& declaration, std::vector<Statement>& statements);
/// §4.13: the qualifiers must be right even if they qualify nothing.
void check_empty_declaration(Context& context, Qualification& qualification, const Type& type, SourceLocation where);

// inputs_outputs.cpp

/// Reports the auxiliary, interpolation and invariant qualifiers that this storage cannot have in this stage.
void check_interface_keywords(Context& context, Qualification& qualification, Storage storage);
/// Reports `invariant` on what is not a candidate for it.
void check_invariant(Context& context, Storage storage, BuiltinVariable builtin, SourceLocation where);
/// Reports a type that an input or output cannot have. The type is that of one vertex.
void check_interface_type(Context& context, const Type& type, const Qualifiers& qualifiers, Storage storage,
                          bool in_block, SourceLocation where);
void take_component(Context& context, LayoutQualifiers& layout, const Type& type, bool has_location,
                    Qualifiers& qualifiers);
/// Takes `stream` and the xfb_ qualifiers of an output. A member passes its block's qualifiers.
void take_output_layout(Context& context, LayoutQualifiers& layout, const Type& type, Qualifiers& qualifiers,
                        const Qualifiers* block = nullptr);
/// Applies every rule for an input or output outside a block.
void check_input_or_output(Context& context, Qualification& qualification, Variable& variable);
/// Reports the outputs that one fragment shader cannot write together.
void check_fragment_outputs(Context& context);

// uniforms.cpp

/// Applies every rule for a uniform outside a block. An empty declaration has a variable with no name.
void check_uniform(Context& context, Qualification& qualification, Variable& variable);
/// Takes what `layout(...) uniform;` says about atomic counters.
void take_counter_defaults(Context& context, LayoutQualifiers& layout, SourceLocation where);
/// Takes `binding` for a type that uses one binding point an element, of which there are `limit`.
std::optional<int> take_binding(Context& context, LayoutQualifiers& layout, const Type& type, int limit);

// blocks.cpp

void declare_block(Context& context, const syntax::Declaration& declaration);
/// Takes the packing and matrix order of a block, or of `layout(...) uniform;`, over those inherited.
BlockDefaults take_block_layout(Context& context, LayoutQualifiers& layout, Storage storage);

// stage_layouts.cpp

/// A declaration such as `layout(triangles) in;`.
void declare_default_layout(Context& context, Qualification& qualification, SourceLocation where);
bool is_per_vertex(const Context& context, Storage storage, bool patch);
/// Gives a per-vertex array the size that the stage's layout implies, or checks the one that it has.
void size_per_vertex_array(Context& context, Variable& variable);
/// Takes `stream`, `xfb_buffer` and `xfb_stride` where the stage has them, over the inherited values.
void take_stream_and_buffer(Context& context, LayoutQualifiers& layout, Qualifiers& qualifiers);
bool check_layout_range(Context& context, const LayoutValue& layout, std::int64_t least, std::int64_t greatest);

// builtin_redeclarations.cpp

/// Enters a built-in variable or constant in the shader when it is first named. Null if this shader has none such.
const Builtin* find_builtin(Context& context, std::string_view name, SourceLocation where);
/// The most elements that an unsized member of a built-in block may get; 0 if there is no limit.
int greatest_length(const Context& context, const Member& member);
void redeclare_builtin_variable(Context& context, Qualification& qualification, const Variable& declared);
void redeclare_builtin_block(Context& context, const syntax::Declaration& declaration, Qualification& qualification,
                             Storage storage);

// functions.cpp

void declare_function(Context& context, const syntax::Declaration& declaration);

// statements.cpp

/// Checks the statements in the current scope.
Statement check_function_body(Context& context, const syntax::Statement& body);

}  // namespace refgl::glsl::check
