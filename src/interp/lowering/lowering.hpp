// The state that the files of this folder share while they lower one stage.
#pragma once

#include "glsl/builtins/overloads.hpp"
#include "interp/lowering/emitter.hpp"
#include "interp/lowering/from_glsl.hpp"
#include "interp/lowering/places.hpp"
#include "interp/lowering/variable_use.hpp"

namespace refgl::interp {

class Lowering final : glsl::ScalarBuilder, glsl::DriverFreedom {
 public:
  Lowering(const glsl::Shader& shader, const layout::StageLinkage& linkage, Fidelity fidelity)
      : shader_(shader), linkage_(linkage), builder_(fidelity) {}

  ir::Program run();

 private:
  using Components = glsl::Components;
  using Expression = glsl::Expression;
  using Statement = glsl::Statement;
  using Label = ir::Flow::Label;

  /// One inlined call.
  struct Activation {
    const glsl::Function* function = nullptr;
    std::vector<Place> locals;
    Place result;
    Label on_return{}, on_break{}, on_continue{};
  };

  /// An argument as the caller evaluated it: a value, a place to copy to, or both.
  struct Argument {
    Scalars value;
    std::optional<Place> target;
  };

  /// Counts one level towards max_nesting while it lives, and gives its position to new instructions.
  class Level {
   public:
    Level(Lowering& lowering, SourceLocation location);
    ~Level();
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;

   private:
    Lowering& lowering_;
    SourceLocation outer_;
  };

  /// While it lives, operations have this precision unless an operand has one, and may be `precise`.
  class Manner {
   public:
    Manner(Lowering& lowering, Precision precision, bool precise);
    ~Manner();
    Manner(const Manner&) = delete;
    Manner& operator=(const Manner&) = delete;

   private:
    void set(Precision precision, bool precise);

    Lowering& lowering_;
    Precision precision_;  ///< To go back to.
    bool precise_;
  };

  glsl::ScalarId constant(ScalarKind kind, Scalar bits) override;
  glsl::ScalarId apply(Operation operation, std::span<const glsl::ScalarId> operands) override;
  glsl::DriverFreedom* freedom() override { return builder_.is_literal() ? this : nullptr; }
  glsl::ScalarId either(glsl::ScalarId ours, glsl::ScalarId other) override;
  glsl::ScalarId undefined_if(glsl::ScalarId value, glsl::ScalarId condition, std::string_view reason) override;
  glsl::ScalarId by_convention(glsl::ScalarId value) override;

  // from_glsl.cpp
  void place_globals();
  Place place_global(const Variable& variable, const layout::Placement& placement, bool indexed);
  Scalars read_ports(const Type& type, int first);
  void write_outputs();

  // statements.cpp
  void lower(const Statement& statement);
  void lower_children(const Statement& block);
  void end_lives(const Statement& block);
  void declare(const Statement& declaration);
  void lower_if(const Statement& statement);
  void lower_loop(const Statement& loop);
  std::vector<ir::Cell> cells_changed_by(const Statement& loop);
  void lower_switch(const Statement& statement);
  void leave_if(ir::Value condition, Label label, bool negated = false);

  // expressions.cpp
  Components evaluate(const Expression& expression);
  ir::Value evaluate_scalar(const Expression& expression) { return value_of(evaluate(expression).scalars[0]); }
  std::vector<Components> evaluate_all(std::span<const Expression> expressions);
  Place locate(const Expression& expression, bool indexed = false);
  Scalars read(const Expression& expression);
  std::string name_of(const Expression& place) const;
  Scalars noted_as_read(Scalars scalars, std::string_view name);
  int speculation_budget() const;
  Scalars array_length(const Expression& array);
  Scalars combine(const Expression& expression);
  Scalars short_circuit(const Expression& expression);
  Scalars choose(const Expression& conditional);
  Scalars assign(const Expression& assignment);
  void copy_out(const Place& target, Components value);

  // precision.cpp
  /// Of the expression's own operation, and of its operands that have none.
  Precision precision_within(const Expression& expression) const;
  bool is_precise(const Expression& target) const;
  Scalars relaxed(Scalars scalars, const Type& type, Precision precision);

  // calls.cpp
  Scalars call(const Expression& call);
  Scalars call_subroutine(const Expression& call);
  std::vector<Argument> evaluate_arguments(const glsl::Function& callee, std::span<const Expression> arguments);
  Scalars inline_function(int index, std::span<const Argument> arguments);

  // interpolation.cpp
  ir::Value read_term(int term);
  void place_interpolant(int global, bool indexed);
  Scalars interpolate(const Expression& call);

  // builtins.cpp
  Scalars call_builtin(const Expression& call);
  Scalars call_pure(const Expression& call, const glsl::Overload& overload);
  void emit_or_end(const Expression& call);
  Scalars derivative(const Expression& call);
  Scalars counter_operation(const Expression& call, glsl::AtomicOperation operation);
  Scalars memory_atomic(const Expression& call, glsl::AtomicOperation operation);
  ir::Value emit_atomic(ir::Atomic operation, ir::Space space, MemoryAddress address, ir::Value data,
                        ir::Value compare);

  const glsl::Shader& shader_;
  const layout::StageLinkage& linkage_;
  ir::Builder builder_;
  ir::Flow flow_{builder_};
  Places places_{builder_, flow_};
  std::vector<VariableUse> uses_;  ///< By function.
  std::vector<Place> globals_;     ///< In a geometry stage, the emitter's state follows the shader's own.
  std::optional<Emitter> emitter_;
  std::vector<ir::Value> terms_;
  std::map<int, std::int64_t> interpolant_strides_;  ///< By global: from its place to each of its copies.
  Activation* activation_ = nullptr;
  int depth_ = 0;
  Precision precision_ = Precision::none;
  bool precise_ = false;
};

/// The functions of GLSL 4.60 §8.9 and §8.12, given their arguments' values.
Scalars lower_texture_call(ir::Builder& builder, const glsl::Overload& overload,
                           std::span<const glsl::Components> arguments, Stage stage);
Scalars lower_image_call(ir::Builder& builder, const glsl::Overload& overload,
                         std::span<const glsl::Components> arguments);

}  // namespace refgl::interp
