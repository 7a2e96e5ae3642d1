#include "raster/transform_feedback.hpp"

#include <algorithm>
#include <cstring>

namespace refgl::raster {
namespace {

/// A binding point that only skips components needs no buffer.
bool is_left_unbound(const Feedback& feedback, std::size_t buffer) {
  const std::vector<layout::CapturedWord>& words = feedback.capture->words;
  return (buffer >= feedback.buffers.size() || feedback.buffers[buffer].data() == nullptr) &&
         std::none_of(words.begin(), words.end(),
                      [&](const auto& word) { return word.buffer == static_cast<int>(buffer); });
}

}  // namespace

void capture(const Pipeline& pipeline, const AssembledPrimitive& primitive, int corners, int stream,
             Counters& counters) {
  Feedback& feedback = *pipeline.state.feedback;
  const layout::Capture& layout = *feedback.capture;
  std::uint64_t& written = feedback.vertices_written[stream];
  bool has_buffer = false;
  for (std::size_t buffer = 0; buffer < layout.strides.size(); ++buffer) {
    if (layout.streams[buffer] != stream || layout.strides[buffer] == 0) continue;
    const std::size_t size = buffer < feedback.buffers.size() ? feedback.buffers[buffer].size() : 0;
    if ((written + corners) * layout.strides[buffer] > size && !is_left_unbound(feedback, buffer)) {
      ++counters.primitives_overflowed[stream];
      return;
    }
    has_buffer = true;
  }
  if (!has_buffer) return;
  for (int corner = 0; corner < corners; ++corner, ++written) {
    const Word* const values = primitive.corners[corner]->fields() + pipeline.vertex.first_captured;
    for (std::size_t i = 0; i < layout.words.size(); ++i) {
      const layout::CapturedWord& word = layout.words[i];
      if (layout.streams[word.buffer] != stream) continue;
      const std::size_t offset = written * layout.strides[word.buffer] + word.offset;
      std::memcpy(feedback.buffers[word.buffer].data() + offset, values + i, sizeof(Word));
    }
  }
  ++counters.primitives_written[stream];
}

}  // namespace refgl::raster
