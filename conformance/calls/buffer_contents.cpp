#include "conformance/calls/buffer_contents.hpp"

#include <algorithm>

#include "conformance/calls/freedoms.hpp"
#include "conformance/programs/findings.hpp"

namespace refgl::conformance::calls {
namespace {

constexpr char undefined_byte = static_cast<char>(0xC7);
constexpr std::int64_t max_marked_bytes = 1 << 26;

/// Those of an element that reads as untouched are the byte that a call's outputs are filled with.
std::string bytes_of(const Value& output, std::size_t count) {
  std::string bytes;
  for (const Value& item : output.items) {
    const Bits bits = item.is_number() ? encode(item, output.element) : Bits{0xA5A5A5A5A5A5A5A5};
    bytes.append(reinterpret_cast<const char*>(&bits), size_of(output.element));
  }
  if (bytes.size() < count) bytes.resize(count, static_cast<char>(0xA5));
  return bytes;
}

/// Whether a clear of a buffer stores the client's bytes as they are.
bool clears_without_conversion(const RecordedCall& call) {
  const std::string format = enum_text(call.integer("internalformat"));
  const std::int64_t type = call.integer("type");
  return call.arguments.back().value.kind == Value::Kind::null || (format.ends_with("32F") && type == GL_FLOAT) ||
         (format.ends_with("32UI") && type == GL_UNSIGNED_INT) || (format.ends_with("32I") && type == GL_INT) ||
         ((format.ends_with("8UI") || format.ends_with('8')) && type == GL_UNSIGNED_BYTE);
}

}  // namespace

void BufferContents::mark_new_storage(RecordedCall& call) {
  if (!holds_any(call.command, "BufferData BufferStorage") || holds_any(call.command, "Clear Invalidate")) return;
  Value& data = call.arguments[2].value;
  const std::int64_t size = call.integer("size");
  if (data.kind != Value::Kind::null || size <= 0) return;
  has_marks_ = true;
  if (size > max_marked_bytes) {
    was_invalidated_ = true;
  } else {
    data = {.kind = Value::Kind::string, .text = std::string(size, undefined_byte)};
  }
}

void BufferContents::follow(const RecordedCall& call) {
  const std::int64_t invalidating = GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT;
  if (holds_any(call.command, "glInvalidateBuffer") ||
      (holds_any(call.command, "BufferRange") && (call.integer("access") & invalidating) != 0)) {
    was_invalidated_ = true;
  }
  if (holds_any(call.command, "TexBuffer TextureBuffer glTransformFeedbackBuffer") ||
      (call.command.starts_with("glBindBuffer") &&
       holds_any(enum_text(call.integer("target")), "STORAGE COUNTER FEEDBACK _PACK QUERY"))) {
    pipeline_can_write_ = true;
  }
  const bool computes = runs_shaders(call.command) || holds_any(call.command, "Pixels Image glGetQueryObject");
  if ((computes && pipeline_can_write_) || holds_any(call.command, "glGetQueryBuffer") ||
      (call.command.starts_with("glClear") && call.argument("internalformat") && !clears_without_conversion(call))) {
    holds_computed_bytes_ = true;
  }
}

bool BufferContents::is_read_by(const RecordedCall& call) {
  return !call.mapped_bytes.empty() || (call.command.starts_with("glGet") && holds_any(call.command, "BufferSubData") &&
                                        !call.answer.outputs.empty());
}

std::optional<Finding> BufferContents::judge(const RecordedCall& call, const ReferenceAnswer& ours) const {
  std::string theirs = call.mapped_bytes, mine;
  if (theirs.empty()) {
    theirs = bytes_of(call.answer.outputs[0], 0);
    mine = bytes_of(ours.outputs.at(0), theirs.size());
    theirs.resize(mine.size(), static_cast<char>(0xA5));
  } else {
    mine.assign(reinterpret_cast<const char*>(ours.result.value().integer),
                std::min<std::size_t>(theirs.size(), call.integer("length")));
  }
  std::optional<std::size_t> wrong, undefined;
  std::int64_t count = 0;
  for (std::size_t i = 0; i < mine.size(); ++i) {
    if (theirs[i] == mine[i]) continue;
    std::optional<std::size_t>& first =
        was_invalidated_ || (has_marks_ && mine[i] == undefined_byte) ? undefined : wrong;
    first = first.value_or(i);
    count += &first == &wrong ? 1 : 0;
  }
  if (!wrong && !undefined) return std::nullopt;
  Finding finding = !wrong ? finding_by(Verdict::undefined, rule::call_result_undefined,
                                        "these bytes were never written, or were invalidated")
                    : holds_computed_bytes_
                        ? finding_by(Verdict::inconclusive, rule::call_not_judged,
                                     "bytes that a shader or a conversion may have written are judged in scenes only")
                        : finding_by(Verdict::violation, rule::buffer_keeps_data);
  const std::size_t at = wrong ? *wrong : undefined.value_or(0);
  finding.subject = fmt::format("{} at byte {}", call.command, call.integer("offset") + at);
  finding.observed = std::to_string(static_cast<unsigned char>(theirs[at]));
  if (wrong) finding.reference = std::to_string(static_cast<unsigned char>(mine[at]));
  finding.count = std::max<std::int64_t>(count, 1);
  return finding;
}

}  // namespace refgl::conformance::calls
