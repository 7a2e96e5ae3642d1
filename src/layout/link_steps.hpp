// The steps of layout::link(), and the state that they share.
#pragma once

#include <string_view>
#include <vector>

#include "base/rules/linker.hpp"
#include "layout/leaves.hpp"
#include "layout/linker.hpp"

namespace refgl::layout {

/// Bounds on what a link builds, well above the limits of any profile.
inline constexpr std::int64_t max_varying_words = 1 << 16;
inline constexpr std::int64_t max_uniform_words = 1 << 20;
inline constexpr std::int64_t max_list_entries = 1 << 18;

struct Link {
  LinkedProgram& program;
  const LinkOptions& options;
  const Profile& profile;
  Diagnostics& diagnostics;
  std::vector<LinkedStage*> stages;  ///< In pipeline order.
  LanguageVersion version;           ///< The highest among the stages; it decides which linking rules hold.
  bool spirv = false;                ///< Nothing is matched by name (OpenGL 4.6 §7.4.2).

  /// Reports `subject` and returns false if it needs more than the limit.
  bool within_limit(std::string_view subject, std::int64_t needed, std::string_view limit_name, std::int64_t limit,
                    SourceLocation where = {}) const;
  bool within_capacity(std::string_view subject, std::int64_t needed, std::int64_t capacity, std::string_view unit,
                       SourceLocation where) const;

  /// The stage whose outputs transform feedback captures; null if there is none.
  LinkedStage* last_vertex_stage() const;
};

/// One stage's declaration of a uniform or a block.
struct Declaration {
  LinkedStage* stage = nullptr;
  int index = 0;

  const Variable& variable() const { return stage->interface.variables[index]; }
  Placement& placement() const { return stage->linkage.variables[index]; }
};

/// The declarations of one uniform or block in all stages, in pipeline order.
using SharedVariable = std::vector<Declaration>;

/// The variables of a storage, or its blocks, in order of first declaration. Subroutine uniforms are not shared.
std::vector<SharedVariable> shared_variables(const Link& link, Storage storage, bool blocks);

/// The stages in which the variable is active.
StageSet active_stages(const SharedVariable& shared);

/// The first value that any declaration gives a layout qualifier.
std::optional<int> declared_value(const SharedVariable& shared, std::optional<int> Qualifiers::*qualifier);

/// Reports a name that is a member of two blocks without instance names, or of one and also a variable.
void check_global_names(const Link& link, std::span<const Variable* const> variables);

void match_varyings(const Link& link);
void match_uniforms(const Link& link);

/// Gives locations and ports to the inputs and outputs of each stage, routes them, and lists those at the ends.
void place_varyings(const Link& link);
void place_uniforms(const Link& link);
void place_blocks(const Link& link, Storage storage);
void place_subroutines(const Link& link, LinkedStage& stage);

/// Gives ports to the outputs that it captures, if they have none.
void plan_capture(const Link& link);
void add_ports(LinkedStage& stage, std::span<const VaryingLeaf> leaves);

void check_limits(const Link& link);

/// The uniform locations of a program, or the subroutine uniform locations of a stage (GLSL 4.60 §4.4.3).
class LocationTable {
 public:
  LocationTable(const Link& link, std::vector<UniformLocation>& entries, std::string_view limit_name, int limit)
      : link_(link), entries_(entries), limit_name_(limit_name), limit_(limit) {}

  /// Takes the locations that a declaration names, whether or not it is active. False if they lie beyond the limit.
  bool reserve(const Variable& variable, int first);

  /// Gives a resource its locations: from `first` on, or else the first free run.
  void assign(Resource& resource, int index, std::optional<int> first);

 private:
  int free_run(int length);

  const Link& link_;
  std::vector<UniformLocation>& entries_;
  std::string_view limit_name_;
  int limit_;
  std::vector<const Variable*> owners_;
  int first_free_ = 0;
  bool exhausted_ = false;
};

}  // namespace refgl::layout
