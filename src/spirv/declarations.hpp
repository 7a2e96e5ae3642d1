// What a module declares outside its functions, as one entry point and its specialization see it.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "glsl/array_sizing.hpp"
#include "spirv/module.hpp"
#include "spirv/trees.hpp"

namespace refgl::spirv {

using glsl::with_innermost;
using spv::Decoration;
using spv::StorageClass;

/// The name and the decorations of an id, or of a member of a structure.
struct Annotations {
  std::optional<std::string> name;
  std::map<Decoration, std::uint32_t> decorations;  ///< With the first operand, or 0.

  bool has(Decoration decoration) const { return decorations.contains(decoration); }
  std::optional<int> number(Decoration decoration) const;
};

struct TypeDeclaration {
  Type type;                            ///< Of a pointer: what it points to.
  std::optional<StorageClass> storage;  ///< Of a pointer.
  Id innermost = 0;                     ///< The type under the pointer and all array dimensions.
  std::vector<int> array_strides;       ///< The outermost first; 0 where there is no ArrayStride.
  std::uint32_t image_format = 0;
};

class Declarations {
 public:
  /// `at` follows the work, here and in the functions that are translated later.
  Declarations(const Module& module, Stage stage, const Specialization& specialization, const Profile& profile,
               SourceLocation& at);

  Id entry_point() const { return entry_point_; }
  StageInterface& interface() { return interface_; }
  const Limits& limits() const { return profile_.limits; }
  void move_to(const Instruction& instruction) { at_ = instruction.location; }

  /// From OpFunction to before OpFunctionEnd.
  std::span<const Instruction> function(Id id) const;

  const TypeDeclaration& declaration_of(Id type) const;
  /// Refuses a pointer type.
  const Type& type(Id id) const;
  /// What a variable or a parameter of this pointer type holds; in the AtomicCounter class, counters.
  Type pointee(Id id) const;

  /// Null if the id is no constant.
  const Expression* find_constant(Id id) const;
  /// None if the id is no global variable. A variable joins the interface when it is first needed.
  std::optional<Expression> find_variable(Id id);

  /// The name that the module gives, if it is an identifier, and otherwise one made of the number.
  std::string name_of(Id id) const;

  /// Counts towards max_tree_nodes.
  void spend(std::int64_t nodes);

  /// The assignments that give outputs their initial values.
  Expressions take_initializers() { return std::move(initializers_); }

 private:
  static constexpr std::uint32_t whole = 0xFFFFFFFF;

  // declarations.cpp
  const Annotations& annotations(Id id, std::uint32_t member = whole) const;
  void annotate(const Instruction& instruction);
  void declare(const Instruction& instruction);
  TypeDeclaration declared_type(const Instruction& instruction);
  Type structure_type(const Instruction& instruction) const;
  Expression declared_constant(const Instruction& instruction);
  Expression constant_operation(const Instruction& instruction);
  Expression constant_of(Id id);

  // interface.cpp
  void set_execution_mode(const Instruction& instruction);
  void set_local_size(std::span<const Scalar> size);
  int add_variable(const Instruction& instruction);
  void make_uniform(Variable& variable, const Annotations& own) const;
  void make_block(Variable& variable, const Annotations& own, Id structure) const;
  void make_varying(Variable& variable, const Annotations& own, Id structure);
  void make_varying_block(Variable& variable, const Annotations& own, Id structure);
  void qualify_varying(std::string& name, Qualifiers& qualifiers, const Type& type, const Annotations& own,
                       Storage storage) const;
  void qualify_capture(Qualifiers& qualifiers, const Annotations& own, std::optional<int> buffer, int instances);

  const Specialization& specialization_;
  const Profile& profile_;
  SourceLocation& at_;
  Id entry_point_ = 0;
  StageInterface interface_;
  Expressions initializers_;
  std::int64_t spent_ = 0;

  std::map<std::pair<Id, std::uint32_t>, Annotations> annotations_;
  std::unordered_map<Id, TypeDeclaration> types_;
  std::unordered_map<Id, Expression> constants_;
  std::unordered_map<Id, const Instruction*> variable_declarations_;
  std::unordered_map<Id, int> variables_;  ///< Into the interface.
  std::unordered_map<Id, std::span<const Instruction>> functions_;
};

/// OpenGL 4.6 §7.6.2.3.
void check_explicit_layout(const Structure& block, Packing packing);

/// The GLSL variable that a BuiltIn decoration stands for. Refuses one that the stage lacks, or of the wrong type.
Member builtin_variable(spv::BuiltIn builtin, const Type& type, Stage stage, Storage storage, const Profile& profile);

}  // namespace refgl::spirv
