// Where the linker has put each variable of a stage: all that execution needs to know about linking.
#pragma once

#include <vector>

#include "layout/standard_layout.hpp"
#include "types/stage_interface.hpp"

namespace refgl::layout {

inline constexpr int nowhere = -1;

/// One 32-bit word of a stage's inputs or outputs. A double is two ports, the low word first.
struct Port {
  BuiltinVariable builtin = BuiltinVariable::none;
  int element = 0;         ///< Of a built-in: which word of it.
  int location = nowhere;  ///< A vertex input's attribute; a fragment output's draw buffer; a varying's location.
  int component = 0;       ///< Within the location, in words.
  int index = 0;           ///< Of a fragment output, for dual-source blending.
  ScalarKind kind = ScalarKind::float32;
  Interpolation interpolation = Interpolation::smooth;
  Sampling sampling = Sampling::center;
  bool patch = false;
  bool consumed = true;  ///< False for an output that no later stage, fixed function or capture can read.
};

/// `first` is `nowhere` for a variable that is not active, and otherwise depends on the storage:
/// - input, output: the first of its ports, which follow in flattened order (for one vertex, if it is per-vertex);
/// - uniform, outside a block: its first word in the program's uniform storage, where it lies flattened. A bool is 0 or
///   all ones. The word of a sampler, image or counter never changes: it is an index into the program's table of those.
///   A subroutine uniform's word is an index into StageInterface::subroutines. gl_DepthRange and gl_NumSamples have
///   none;
/// - uniform block, buffer block: the index of its first block among the program's; an array's blocks follow in order.
struct Placement {
  int first = nowhere;
  MemoryLayout block;
};

struct StageLinkage {
  std::vector<Placement> variables;  ///< One for each of StageInterface::variables.
  std::vector<Port> inputs;
  std::vector<Port> outputs;
};

/// For each input port of a stage, the output port of the stage before that feeds it, or `nowhere`.
using Routing = std::vector<int>;

/// One word that transform feedback writes for each vertex.
struct CapturedWord {
  int port = 0;  ///< An output of the last stage before rasterization.
  int buffer = 0;
  int offset = 0;  ///< In bytes.
};

struct Capture {
  std::vector<CapturedWord> words;
  std::vector<int> strides;  ///< In bytes, by buffer; 0 for a buffer that is not used.
  std::vector<int> streams;  ///< The vertex stream of each buffer.
};

}  // namespace refgl::layout
