// What linking makes of a program's stages: the placements that execution reads, and the active resource lists of
// OpenGL 4.6 §7.3.1 that every query reads.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "layout/linkage.hpp"

namespace refgl::layout {

/// The program interfaces. The subroutine interfaces follow the order of Stage.
enum class Interface : std::uint8_t {
  uniform,
  uniform_block,
  atomic_counter_buffer,
  program_input,
  program_output,
  feedback_varying,
  feedback_buffer,
  buffer_variable,
  storage_block,
  first_subroutine,
  first_subroutine_uniform = first_subroutine + all_stages.size(),
};
inline constexpr std::size_t interface_count = std::size_t(Interface::first_subroutine_uniform) + all_stages.size();

constexpr Interface subroutine_interface(Stage stage) {
  return static_cast<Interface>(static_cast<int>(Interface::first_subroutine) + static_cast<int>(stage));
}
constexpr Interface subroutine_uniform_interface(Stage stage) {
  return static_cast<Interface>(static_cast<int>(Interface::first_subroutine_uniform) + static_cast<int>(stage));
}

/// One bit for each stage.
using StageSet = std::uint8_t;
constexpr StageSet stage_bit(Stage stage) { return static_cast<StageSet>(1U << static_cast<unsigned>(stage)); }

/// An entry of an active resource list, with the properties of table 7.2. One that does not apply keeps its default.
struct Resource {
  std::string name;
  StageSet referenced_by = 0;

  // Variables.
  Type type = Type::none();  ///< Of one element.
  bool is_array = false;
  int array_size = 1;
  int location = nowhere;
  int location_stride = 1;  ///< From one element to the next.
  int component = 0;
  int location_index = nowhere;
  bool per_patch = false;
  int first_word = nowhere;  ///< In the uniform storage, of a uniform outside a block.

  // Variables that a buffer backs. `buffer_index` is into the atomic counter buffers or the feedback buffers.
  int block_index = nowhere;
  int buffer_index = nowhere;
  int offset = nowhere;
  int array_stride = nowhere;
  int matrix_stride = nowhere;
  bool row_major = false;
  int top_level_array_size = 1;
  int top_level_array_stride = 0;

  // Blocks and buffers.
  int binding = 0;    ///< As declared; the API may change a block's.
  int data_size = 0;  ///< A feedback buffer's stride.
  /// The active variables of a block or a buffer; the subroutines that a subroutine uniform can take.
  std::vector<int> members;

  /// Of a subroutine: its place in StageInterface::subroutines; `nowhere` for an index that none has.
  int function = nowhere;
};

/// What a uniform location, or a subroutine uniform location, stands for.
struct UniformLocation {
  int resource = nowhere;  ///< `nowhere` if no active uniform has the location.
  int element = 0;
  bool reserved = false;  ///< An inactive uniform was declared with it, so a value sent to it is ignored.
};

/// An entry in the program's table of samplers or of images: one for each element of each active uniform.
struct OpaqueUniform {
  int resource = 0;       ///< Among the uniforms.
  int unit = 0;           ///< As declared; the API may change it.
  bool reachable = true;  ///< False for an element or member that no code names, which is therefore not active.
};

/// An entry in the program's table of atomic counters: one for each element of each active counter.
struct CounterSlot {
  int binding = 0;
  int offset = 0;
};

/// How much of each limited resource a stage takes (OpenGL 4.6 §11.1.3.11).
struct ResourceCounts {
  std::int64_t uniform_components = 0, block_components = 0, uniform_blocks = 0, storage_blocks = 0;
  std::int64_t samplers = 0, images = 0, atomic_counters = 0, atomic_counter_buffers = 0, color_outputs = 0;
};

struct LinkedStage {
  StageInterface interface;
  StageLinkage linkage;
  Routing routing;  ///< From the stage before it in this program; all `nowhere` for the first stage.
  std::vector<UniformLocation> subroutine_locations;
  ResourceCounts counts;
};

struct LinkedProgram {
  /// False if there was an error. If a limit was the only cause, the resource lists are still filled in.
  bool linked = false;
  bool separable = false;
  PerStage<std::optional<LinkedStage>> stages;
  std::array<std::vector<Resource>, interface_count> lists;

  std::vector<Word> initial_uniforms;  ///< The uniform storage that all stages share, as the link leaves it.
  std::vector<UniformLocation> uniform_locations;
  std::vector<OpaqueUniform> samplers;
  std::vector<OpaqueUniform> images;
  std::vector<CounterSlot> counters;
  Capture capture;
  bool separate_capture = false;  ///< GL_SEPARATE_ATTRIBS was in effect.

  /// Throws if the program lacks the stage.
  const LinkedStage& stage(Stage stage) const { return stages[stage].value(); }
  const std::vector<Resource>& list(Interface interface) const { return lists[static_cast<std::size_t>(interface)]; }
  std::vector<Resource>& list(Interface interface) { return lists[static_cast<std::size_t>(interface)]; }
};

/// As GetProgramResourceIndex: the resource of this name, or of this name with "[0]" added; `nowhere` if none.
int find_resource(const LinkedProgram& program, Interface interface, std::string_view name);

/// As GetProgramResourceLocation: a variable, and which of its elements the name stands for.
struct ResourceElement {
  const Resource* resource = nullptr;
  int element = 0;
};
ResourceElement find_element(const LinkedProgram& program, Interface interface, std::string_view name);

}  // namespace refgl::layout
