// Judges the bytes that a script reads back from buffers.
#pragma once

#include <optional>

#include "conformance/calls/reference_call.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance::calls {

class BufferContents {
 public:
  /// Gives a call that makes storage with no data some bytes that mark it as undefined. Copies carry the mark along.
  void mark_new_storage(RecordedCall& call);

  /// Sees each call that succeeded.
  void follow(const RecordedCall& call);

  static bool is_read_by(const RecordedCall& call);

  /// None if the bytes are the same, and defined.
  std::optional<Finding> judge(const RecordedCall& call, const ReferenceAnswer& ours) const;

 private:
  bool has_marks_ = false;
  bool was_invalidated_ = false;
  bool pipeline_can_write_ = false;
  bool holds_computed_bytes_ = false;
};

}  // namespace refgl::conformance::calls
