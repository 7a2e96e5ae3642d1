// What transform feedback writes and where (OpenGL 4.6 §11.1.2.1; GLSL 4.60 §4.4.2.1).
#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include "layout/link_steps.hpp"

namespace refgl::layout {
namespace {

constexpr Bytes word_size = 4;
constexpr Bytes double_size = 8;

bool is_double(const Type& type) { return type.is_numeric() && type.scalar_kind() == ScalarKind::float64; }

class CapturePlan {
 public:
  CapturePlan(const Link& link, LinkedStage& stage) : link_(link), limits_(link.profile.limits), stage_(stage) {
    for (int i = 0; i < std::ssize(stage.interface.variables); ++i) {
      if (stage.interface.variables[i].storage == Storage::output) outputs_[i] = varying_leaves(stage.interface, i);
    }
  }

  void follow_names() {
    const bool separate = link_.options.separate_feedback;
    int buffer = 0;
    for (const std::string& name : link_.options.feedback_varyings) {
      if (!buffer_exists(name, buffer, {})) return;
      if (name == "gl_NextBuffer" && !link_.profile.is_es()) {
        varyings().push_back({.name = name, .array_size = 0});
        ++buffer;
      } else if (const int skipped = skipped_components(name); skipped > 0 && !link_.profile.is_es()) {
        varyings().push_back({.name = name, .array_size = skipped});
        buffers_[buffer].end += skipped * word_size;
      } else {
        capture_named(name, buffer);
        if (separate) ++buffer;
      }
    }
    for (const auto& [index, state] : buffers_) finish_buffer(index, state.end, separate);
  }

  void follow_qualifiers() {
    link_.program.separate_capture = false;
    for (const auto& [index, leaves] : outputs_) capture_qualified(stage_.interface.variables[index], leaves);
    const std::map<int, int>& declared = stage_.interface.layout.xfb_strides;
    for (const auto& [index, stride] : declared) {
      if (buffer_exists("xfb_stride", index, {})) buffers_[index];
    }
    for (const auto& [index, state] : buffers_) {
      const Bytes least = round_up(state.end, state.alignment);
      const Bytes stride = declared.contains(index) ? declared.at(index) : least;
      if (stride < least || stride % state.alignment != 0) {
        link_.diagnostics.error(rule::link_feedback_stride_fits, {}, index, stride, state.alignment, least);
      }
      finish_buffer(index, stride, false);
    }
  }

 private:
  struct Buffer {
    Bytes end = 0;
    Bytes alignment = word_size;
    std::optional<int> stream;
    std::vector<int> varyings;
    std::set<Bytes> offsets;  ///< Of the words written.
  };

  std::vector<Resource>& varyings() { return link_.program.list(Interface::feedback_varying); }

  bool buffer_exists(const std::string& name, std::int64_t buffer, SourceLocation where) const {
    return link_.within_limit("'" + name + "'", buffer + 1, "GL_MAX_TRANSFORM_FEEDBACK_BUFFERS",
                              limits_.max_transform_feedback_buffers, where);
  }

  const VaryingLeaf* find_leaf(std::string_view name) const {
    for (const auto& [index, leaves] : outputs_) {
      for (const VaryingLeaf& leaf : leaves) {
        if (leaf.capture_name == name) return &leaf;
      }
    }
    return nullptr;
  }

  /// The interface lists no built-in that the shader never mentions. Its value is undefined, so it only takes room.
  bool skip_unmentioned(const std::string& name, int buffer) {
    if (name != "gl_Position" && name != "gl_PointSize") return false;
    const Type type = Type::vector(ScalarKind::float32, name == "gl_Position" ? 4 : 1);
    Buffer& state = buffers_[buffer];
    state.varyings.push_back(static_cast<int>(varyings().size()));
    varyings().push_back({.name = name, .type = type, .offset = static_cast<int>(state.end)});
    state.end += type.word_count() * word_size;
    return true;
  }

  void capture_named(const std::string& name, int buffer) {
    const VaryingLeaf* whole = find_leaf(name);
    VaryingLeaf part;
    if (const Subscripted parts = split_subscript(name); !whole && parts.element) {
      const VaryingLeaf* array = find_leaf(parts.array);
      if (array && array->is_array && *parts.element < array->length) {
        part = *array;
        part.first_word += *parts.element * part.element_words();
        part.length = 1;
        part.is_array = false;
        part.capture_name = name;
        whole = &part;
      }
    }
    if (!whole) {
      if (skip_unmentioned(name, buffer)) return;
      link_.diagnostics.error(rule::link_feedback_names_output, {}, name, to_string(stage_.interface.stage));
      return;
    }
    bool repeated = false;
    for (int word = 0; word < whole->words(); ++word) {
      repeated |= !captured_.emplace(whole->variable, whole->first_word + word).second;
    }
    if (repeated) link_.diagnostics.error(rule::link_feedback_once, {}, name);
    capture(*whole, buffer, buffers_[buffer].end);
  }

  /// A block's offset passes to its members in turn; each instance of an array of blocks has the next buffer.
  void capture_qualified(const Variable& variable, std::span<const VaryingLeaf> leaves) {
    Bytes offset = 0;
    const VaryingLeaf* previous = nullptr;
    for (const VaryingLeaf& leaf : leaves) {
      const bool new_instance = !previous || previous->instance != leaf.instance;
      const bool new_part = new_instance || previous->member != leaf.member;
      previous = &leaf;
      if (new_instance) offset = variable.qualifiers.xfb_offset.value_or(0);
      if (!variable.qualifiers.xfb_offset && !leaf.qualifiers.xfb_offset) continue;
      const Type part =
          leaf.member == nowhere ? variable.type : variable.type.innermost().structure().members[leaf.member].type;
      if (new_part) {
        offset = round_up(leaf.qualifiers.xfb_offset.value_or(offset), part.contains(is_double) ? double_size : 1);
      }
      offset = round_up(offset, is_double(leaf.type) ? double_size : word_size);
      const int buffer = leaf.qualifiers.xfb_buffer.value_or(0) + leaf.instance;
      if (!buffer_exists(leaf.capture_name, buffer, variable.location)) return;
      capture(leaf, buffer, offset);
      offset += leaf.words() * word_size;
      const bool part_ends = &leaf == &leaves.back() || (&leaf + 1)->member != leaf.member;
      if (part_ends && part.contains(is_double)) offset = round_up(offset, double_size);
    }
  }

  void capture(const VaryingLeaf& leaf, int buffer, Bytes offset) {
    const SourceLocation where = stage_.interface.variables[leaf.variable].location;
    Buffer& state = buffers_[buffer];
    const int stream = leaf.qualifiers.stream.value_or(0);
    if (state.stream.value_or(stream) != stream) {
      link_.diagnostics.error(rule::link_feedback_one_stream, where, leaf.capture_name, stream, buffer,
                              state.stream.value_or(0));
    }
    state.stream = stream;
    state.end = std::max(state.end, offset + leaf.words() * word_size);
    if (is_double(leaf.type)) state.alignment = double_size;
    state.varyings.push_back(static_cast<int>(varyings().size()));
    Resource& resource = varyings().emplace_back(to_resource(leaf, stage_bit(stage_.interface.stage)));
    resource.name = leaf.capture_name;
    resource.offset = static_cast<int>(offset);

    if (stage_.linkage.variables[leaf.variable].first == nowhere) add_unconsumed_ports(leaf.variable);
    const int first = stage_.linkage.variables[leaf.variable].first + leaf.first_word;
    for (int word = 0; word < leaf.words(); ++word, offset += word_size) {
      if (!state.offsets.insert(offset).second) {
        link_.diagnostics.error(rule::link_feedback_disjoint, where, leaf.capture_name, offset, buffer);
        return;
      }
      stage_.linkage.outputs[first + word].consumed = true;
      link_.program.capture.words.push_back({first + word, buffer, static_cast<int>(offset)});
    }
  }

  void add_unconsumed_ports(int variable) {
    std::vector<Port>& ports = stage_.linkage.outputs;
    const std::size_t first = ports.size();
    add_ports(stage_, outputs_[variable]);
    for (std::size_t port = first; port < ports.size(); ++port) ports[port].consumed = false;
  }

  void finish_buffer(int index, Bytes stride, bool separate) {
    link_.within_limit(
        "feedback buffer " + std::to_string(index), stride / word_size,
        separate ? "GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS" : "GL_MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS",
        separate ? limits_.max_transform_feedback_separate_components
                 : limits_.max_transform_feedback_interleaved_components);
    const Buffer& state = buffers_[index];
    const bool only_a_stride = state.end == 0;
    if (only_a_stride) return;
    link_.program.capture.strides.resize(index + 1);
    link_.program.capture.strides[index] = static_cast<int>(stride);
    link_.program.capture.streams.resize(index + 1);
    link_.program.capture.streams[index] = state.stream.value_or(0);
    std::vector<Resource>& list = link_.program.list(Interface::feedback_buffer);
    for (const int varying : state.varyings) varyings()[varying].buffer_index = static_cast<int>(list.size());
    list.push_back({.binding = index, .data_size = static_cast<int>(stride), .members = state.varyings});
  }

  const Link& link_;
  const Limits& limits_;
  LinkedStage& stage_;
  std::map<int, std::vector<VaryingLeaf>> outputs_;  ///< By variable.
  std::map<int, Buffer> buffers_;
  std::set<std::pair<int, int>> captured_;  ///< Variables and words.
};

}  // namespace

int skipped_components(std::string_view name) {
  constexpr std::string_view prefix = "gl_SkipComponents";
  const bool fits = name.size() == prefix.size() + 1 && name.starts_with(prefix);
  return fits && name.back() >= '1' && name.back() <= '4' ? name.back() - '0' : 0;
}

void plan_capture(const Link& link) {
  LinkedStage* stage = link.last_vertex_stage();
  // OpenGL ES 3.2 §11.1.2.1 does not list the control stage.
  if (stage && link.profile.is_es() && stage->interface.stage == Stage::tess_control) stage = nullptr;
  if (stage && stage->interface.layout.declares_xfb) {
    CapturePlan(link, *stage).follow_qualifiers();
  } else if (link.options.feedback_varyings.empty() || link.spirv) {
    return;
  } else if (stage && !(link.profile.is_es() && stage->interface.stage == Stage::tess_control)) {
    CapturePlan(link, *stage).follow_names();  // OpenGL ES 3.2 §11.1.2.1 leaves control shaders out.
  } else {
    link.diagnostics.error(rule::link_feedback_has_stage, {});
  }
}

}  // namespace refgl::layout
