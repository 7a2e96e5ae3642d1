#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "layout/leaves.hpp"
#include "tools/refgl/layout/layout_output.hpp"

namespace refgl::tools {
namespace {

using layout::MemoryLayout;

/// Words that GLSL allows as names, but that C, C++ or the included headers have taken.
bool is_taken_in_c(const std::string& name) {
  constexpr std::string_view words =
      " NULL alignas alignof and and_eq asm assert auto bitand bitor catch char char16_t char32_t char8_t class "
      "co_await co_return co_yield compl concept const_cast consteval constexpr constinit decltype delete "
      "dynamic_cast enum explicit export extern friend goto i386 inline linux long mutable namespace new noexcept not "
      "not_eq nullptr offsetof operator or or_eq private protected public register reinterpret_cast requires restrict "
      "short signed sizeof static static_assert static_cast std template this thread_local throw try typedef typeid "
      "typename typeof typeof_unqual union unix unsigned using virtual volatile xor xor_eq ";
  const bool reserved = name.size() > 1 && name[0] == '_' && std::isupper(static_cast<unsigned char>(name[1])) != 0;
  const bool limit_macro = (name.ends_with("_MAX") || name.ends_with("_MIN") || name.ends_with("_WIDTH")) &&
                           (name.starts_with("INT") || name.starts_with("UINT") || name.starts_with("SIZE_"));
  const bool standard_type = name.ends_with("_t") && (name.starts_with("int") || name.starts_with("uint") ||
                                                      name == "size_t" || name == "ptrdiff_t" || name == "wchar_t");
  return reserved || limit_macro || standard_type || words.find(' ' + name + ' ') != std::string_view::npos;
}

/// The names of one scope. A name that cannot be used gets an underscore at its end.
class CScope {
 public:
  std::string declare(std::string name) {
    if (is_taken_in_c(name)) name += '_';
    while (!names_.insert(name).second) name += '_';
    return name;
  }

 private:
  std::set<std::string> names_;
};

/// A structure whose every byte is a member, so that no compiler adds padding of its own.
class CStructure {
 public:
  explicit CStructure(std::string name) : name_(std::move(name)) {}

  void add(const std::string& type, const std::string& wanted_name, const std::string& dimensions, Bytes offset,
           Bytes size, const std::string& comment) {
    pad_to(offset);
    const std::string member = scope_.declare(wanted_name);
    members_ += fmt::format("  {} {}{}; /* {} */\n", type, member, dimensions, comment);
    checks_ += fmt::format("static_assert(offsetof({0}, {1}) == {2}, \"{0}.{1}\");\n", name_, member, offset);
    end_ = offset + size;
  }

  /// The last stride of a SPIR-V block can reach past the block's size.
  std::string finish(Bytes size) {
    size = std::max(size, end_);
    pad_to(size);
    return fmt::format("typedef struct {0} {{\n{1}}} {0};\n{2}static_assert(sizeof({0}) == {3}, \"{0}\");\n", name_,
                       members_, checks_, size);
  }

 private:
  void pad_to(Bytes offset) {
    if (offset <= end_) return;
    members_ += fmt::format("  uint8_t {}[{}];\n", scope_.declare(fmt::format("padding_at_{}", end_)), offset - end_);
  }

  std::string name_, members_, checks_;
  CScope scope_;
  Bytes end_ = 0;
};

std::string c_scalar(ScalarKind kind) {
  constexpr std::array<const char*, 5> names = {"uint32_t", "int32_t", "uint32_t", "float", "double"};
  return names[static_cast<std::size_t>(kind)];
}

/// The padding of an array's elements and of a matrix's vectors widens the last dimension.
std::string c_dimensions(const Type& type, const MemoryLayout& layout) {
  std::string text;
  for (Type part = type; part.is_array(); part = part.element())
    text += fmt::format("[{}]", std::max(part.length(), 1));
  const Type& element = type.innermost();
  if (element.is_structure()) return text;
  Bytes stride = type.is_array() ? array_strides(layout).back() : layout.size;
  if (element.is_matrix()) {
    text += fmt::format("[{}]", layout.row_major ? element.rows() : element.columns());
    stride = layout.matrix_stride;
  }
  const Bytes components = stride / component_size(element);
  return components > 1 ? text + fmt::format("[{}]", components) : text;
}

/// False if SPIR-V's strides leave gaps between structures, matrices or inner arrays.
bool has_c_type(const Type& type, const MemoryLayout& layout) {
  if (!type.is_array() || type.element().is_scalar() || type.element().is_vector()) return true;
  return layout.array_stride == layout.children.front().size && has_c_type(type.element(), layout.children.front());
}

std::string member_comment(const Type& type, const MemoryLayout& layout) {
  std::string text = type.name();
  if (type.innermost().is_matrix()) text += layout.row_major ? ", by rows" : ", by columns";
  if (type.is_array() && type.length() == Type::unsized) text += "; further elements follow this one";
  return text;
}

class CHeader {
 public:
  void add_block(const BlockStudy& study) {
    const std::string name = types_.declare(study.block().name);
    nested_.clear();
    guard_ += (guard_.empty() ? "" : "_") + name;
    const std::string definition = define(name, name, study.block(), *study.layout, study.data_size);
    body_ += fmt::format("\n/* The {} block {}: {}, binding {}.{} */\n{}", study.is_uniform() ? "uniform" : "buffer",
                         study.block().name, packing_name(study.variable->qualifiers.packing),
                         study.instances.front()->binding,
                         study.is_fixed() ? "" : " Another driver may choose other offsets.", definition);
  }

  void add_counter_buffer(const layout::LinkedProgram& program, const layout::Resource& buffer) {
    const std::string type = types_.declare(fmt::format("AtomicCounters{}", buffer.binding));
    guard_ += (guard_.empty() ? "" : "_") + type;
    CStructure structure(type);
    for (const layout::Resource* counter : counters_of(program, buffer)) {
      std::string name = counter->name.substr(0, counter->is_array ? counter->name.rfind('[') : std::string::npos);
      std::replace(name.begin(), name.end(), '[', '_');
      std::erase(name, ']');
      structure.add("uint32_t", name, counter->is_array ? fmt::format("[{}]", counter->array_size) : "",
                    counter->offset, Bytes{4} * counter->array_size, "atomic_uint");
    }
    body_ += fmt::format("\n/* The atomic counters of binding {}. */\n{}", buffer.binding,
                         structure.finish(buffer.data_size));
  }

  /// The include guard is named for the blocks and buffers.
  std::string text() const {
    return fmt::format(
        "/* Written by `refgl layout --emit c`. Compiles as C11 and as C++11. */\n"
        "#ifndef REFGL_LAYOUT_{0}\n#define REFGL_LAYOUT_{0}\n\n"
        "#include <assert.h>\n#include <stddef.h>\n#include <stdint.h>\n{1}\n#endif\n",
        guard_, body_);
  }

 private:
  std::string define(const std::string& block, const std::string& name, const Structure& source,
                     const MemoryLayout& whole, Bytes size) {
    CStructure structure(name);
    for (const std::size_t i : layout::order_in_memory(whole)) {
      const Member& member = source.members[i];
      const MemoryLayout& own = whole.children[i];
      if (!has_c_type(member.type, own)) {
        structure.add("uint8_t", member.name, fmt::format("[{}]", own.size), own.offset, own.size,
                      fmt::format("{}; the stride is {}", member_comment(member.type, own), own.array_stride));
        continue;
      }
      const Type& element = member.type.innermost();
      const std::string type = element.is_structure()
                                   ? "struct " + nested_type(block, element.structure(), innermost_layout(own))
                                   : c_scalar(element.scalar_kind());
      structure.add(type, member.name, c_dimensions(member.type, own), own.offset, own.size,
                    member_comment(member.type, own));
    }
    return structure.finish(size);
  }

  static bool has_row_major(const MemoryLayout& layout) {
    return layout.row_major || std::any_of(layout.children.begin(), layout.children.end(), has_row_major);
  }

  /// A structure's layout depends on the block and on the matrix order, so each pair has a type of its own.
  std::string nested_type(const std::string& block, const Structure& source, const MemoryLayout& layout) {
    const std::pair key(&source, has_row_major(layout));
    if (nested_.contains(key)) return nested_.at(key);
    const std::string name = types_.declare(block + "_" + source.name + (key.second ? "_row_major" : ""));
    const std::string definition = define(block, name, source, layout, layout.size);
    body_ += "\n" + definition;
    return nested_[key] = name;
  }

  CScope types_;
  std::map<std::pair<const Structure*, bool>, std::string> nested_;  ///< Of the block being written.
  std::string guard_, body_;
};

}  // namespace

std::string layout_c_header(const layout::LinkedProgram& program, std::span<const BlockStudy> blocks) {
  CHeader header;
  for (const BlockStudy& block : blocks) header.add_block(block);
  for (const layout::Resource& buffer : program.list(layout::Interface::atomic_counter_buffer)) {
    header.add_counter_buffer(program, buffer);
  }
  return header.text();
}

}  // namespace refgl::tools
