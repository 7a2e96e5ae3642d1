#include "interp/lowering/emitter.hpp"

#include <array>

namespace refgl::interp {

Emitter::Emitter(ir::Builder& builder, Places& places, const StageLayout& layout, std::size_t output_ports)
    : builder_(builder),
      places_(places),
      state_(places.allocate(Type::vector(ScalarKind::uint32, 2))),
      mark_word_(output_ports) {
  builder.program().output_vertices = layout.max_vertices.value_or(0);
  builder.program().output_vertex_words = static_cast<std::uint32_t>(output_ports + 1);
  places.write(state_, {id_of(builder.constant(0)), id_of(builder.constant(ir::vertex_mark::starts_strip))});
}

void Emitter::put(std::uint64_t port, ir::Value word) {
  builder_.emit({.opcode = ir::Opcode::store,
                 .variant = static_cast<std::uint8_t>(ir::Space::output_vertex),
                 .immediate = port * sizeof(Word)},
                std::array{vertex_count(), builder_.constant(0), word});
}

/// A vertex beyond `max_vertices` is out of range, and so is dropped.
void Emitter::emit(Word stream) {
  const ir::Value mark = builder_.constant(ir::vertex_mark::emitted | stream << ir::vertex_mark::stream_shift);
  put(mark_word_, builder_.apply(Operation::or_word, value_of(places_.read(state_)[1]), mark));
  const ir::Value count = builder_.apply(Operation::add_word, vertex_count(), builder_.constant(1));
  places_.write(state_, {id_of(count), id_of(builder_.constant(0))});
}

/// Only points can go to several streams, and they make no strips, so the stream does not matter.
void Emitter::end_primitive() {
  places_.write(state_, {id_of(vertex_count()), id_of(builder_.constant(ir::vertex_mark::starts_strip))});
}

}  // namespace refgl::interp
