// The geometry shader functions (GLSL 4.60 §8.13), as stores to ir::Space::output_vertex.
#pragma once

#include "interp/lowering/places.hpp"
#include "types/stage_interface.hpp"

namespace refgl::interp {

class Emitter {
 public:
  /// Sizes the program's output vertices, and allocates state() before any construct opens.
  Emitter(ir::Builder& builder, Places& places, const StageLayout& layout, std::size_t output_ports);

  /// The variable that emit() and end_primitive() write: a loop that holds either must list its cells.
  const Place& state() const { return state_; }

  /// Gives an output of the vertex that the next emit() completes.
  void put(std::uint64_t port, ir::Value word);
  void emit(Word stream);
  void end_primitive();

 private:
  ir::Value vertex_count() { return value_of(places_.read(state_)[0]); }

  ir::Builder& builder_;
  Places& places_;
  Place state_;  ///< The count of vertices, then the bits of ir::vertex_mark that the next one has.
  std::size_t mark_word_;
};

}  // namespace refgl::interp
