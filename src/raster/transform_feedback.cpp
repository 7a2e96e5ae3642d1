#include "raster/transform_feedback.hpp"

#include <cstring>

namespace refgl::raster {

bool capture(const Pipeline& pipeline, const AssembledPrimitive& primitive, int corners) {
  Feedback& feedback = *pipeline.state.feedback;
  const layout::Capture& layout = *feedback.capture;
  for (std::size_t buffer = 0; buffer < layout.strides.size(); ++buffer) {
    const std::size_t size = buffer < feedback.buffers.size() ? feedback.buffers[buffer].size() : 0;
    if ((feedback.vertices_written[0] + corners) * layout.strides[buffer] > size) return false;
  }
  for (int corner = 0; corner < corners; ++corner) {
    const Word* value = primitive.corners[corner]->fields() + pipeline.vertex.first_captured;
    for (const layout::CapturedWord& word : layout.words) {
      const std::size_t offset = feedback.vertices_written[0] * layout.strides[word.buffer] + word.offset;
      std::memcpy(feedback.buffers[word.buffer].data() + offset, value++, sizeof(Word));
    }
    ++feedback.vertices_written[0];
  }
  return true;
}

}  // namespace refgl::raster
