#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "tools/refgl/layout/layout_output.hpp"

namespace refgl::tools {
namespace {

using layout::MemoryLayout;
using TableRow = std::vector<std::string>;

/// `sides` has an `l` or an `r` for each column. A column with no cell under its heading is left out.
std::string aligned_table(const std::vector<TableRow>& rows, std::string_view sides) {
  std::vector<std::size_t> widths(sides.size());
  for (std::size_t column = 0; column < widths.size(); ++column) {
    for (std::size_t row = 1; row < rows.size(); ++row)
      widths[column] = std::max(widths[column], rows[row][column].size());
    if (widths[column] > 0) widths[column] = std::max(widths[column], rows.front()[column].size());
  }
  std::string text;
  for (const TableRow& row : rows) {
    for (std::size_t column = 0; column < widths.size(); ++column) {
      if (widths[column] == 0) continue;
      const std::string fill(widths[column] - row[column].size(), ' ');
      text += "  " + (sides[column] == 'l' ? row[column] + fill : fill + row[column]);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

/// A block as rows of 16 bytes, with a letter for each field that is not a structure.
class ByteMap {
 public:
  explicit ByteMap(const BlockStudy& study) : study_(study) {
    constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    for (const Field& field : study.fields) {
      if (!field.type.innermost().is_structure())
        letters_.emplace(field.layout, letters[letters_.size() % letters.size()]);
    }
  }

  std::string key(const Field& field) const {
    return letters_.contains(field.layout) ? std::string(1, letters_.at(field.layout)) : "";
  }

  /// Of a long member or hole, only the first rows and the last.
  std::string text() const {
    constexpr Bytes shown = 8 * row_size;
    std::vector<Bytes> edges = {study_.data_size};
    for (const MemoryLayout& member : study_.layout->children) {
      edges.insert(edges.end(), {member.offset, member.offset + member.size});
    }
    std::sort(edges.begin(), edges.end());
    std::string text;
    for (Bytes start = 0; start < study_.data_size; start += row_size) {
      const auto next_edge = std::upper_bound(edges.begin(), edges.end(), start);
      const Bytes edge = next_edge == edges.begin() ? 0 : *(next_edge - 1);
      const Bytes last_row = (*next_edge - 1) / row_size * row_size;
      if (start - edge >= shown && last_row - start > row_size) {
        text += fmt::format("  {:>6}  ({} bytes more of the same)\n", "", last_row - start);
        start = last_row;
      }
      text += fmt::format("  {:>6} ", start);
      for (Bytes offset = start; offset < start + row_size; offset += 4) {
        text += ' ' + std::string(4, in_structure(study_.block(), *study_.layout, offset));
      }
      text += '\n';
    }
    return text;
  }

 private:
  static constexpr Bytes row_size = 16;
  static constexpr char padding = '.';

  char in_structure(const Structure& structure, const MemoryLayout& whole, Bytes offset) const {
    for (std::size_t i = 0; i < structure.members.size(); ++i) {
      const MemoryLayout& member = whole.children[i];
      if (offset >= member.offset && offset < member.offset + member.size) {
        return in_member(structure.members[i].type.innermost(), member, offset - member.offset);
      }
    }
    return padding;
  }

  char in_member(const Type& element, const MemoryLayout& member, Bytes offset) const {
    for (const Bytes stride : array_strides(member)) offset %= stride;
    if (element.is_structure()) return in_structure(element.structure(), innermost_layout(member), offset);
    if (element.is_matrix()) offset %= member.matrix_stride;
    const int components = member.row_major ? element.columns() : element.rows();
    return offset < components * component_size(element) ? letters_.at(&member) : padding;
  }

  const BlockStudy& study_;
  std::map<const MemoryLayout*, char> letters_;
};

std::string joined(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : ", ") + word;
  return text;
}

TableRow field_row(const Field& field, const std::string& key) {
  std::vector<std::string> strides;
  for (const Bytes stride : array_strides(*field.layout)) strides.push_back(std::to_string(stride));
  std::string top_level;
  if (field.resource && field.resource->top_level_array_stride != 0) {
    top_level = fmt::format("{} x {}", field.resource->top_level_array_size, field.resource->top_level_array_stride);
  }
  const Bytes matrix_stride = field.layout->matrix_stride;
  return {key,
          std::to_string(field.offset),
          std::to_string(field.layout->size),
          field.type.name(),
          std::string(2 * field.depth, ' ') + field.name,
          joined(strides),
          matrix_stride != 0 ? std::to_string(matrix_stride) : "",
          top_level,
          field.reason};
}

std::string field_table(const BlockStudy& study, const ByteMap& map) {
  std::vector<TableRow> rows = {
      {"", "offset", "size", "type", "member", "array stride", "matrix stride", "top-level array", "why this offset"}};
  const auto add_padding = [&](Bytes end, Bytes size, int depth) {
    if (size == 0) return;
    rows.push_back(
        {".", std::to_string(end - size), std::to_string(size), "", std::string(2 * depth, ' ') + "(padding)"});
    rows.back().resize(rows.front().size());
  };
  for (const Field& field : study.fields) {
    add_padding(field.offset, field.padding_before, field.depth);
    rows.push_back(field_row(field, map.key(field)));
  }
  add_padding(study.data_size, study.data_size - study.layout->size, 0);
  return aligned_table(rows, "lrrllrrrl");
}

std::string block_heading(const BlockStudy& study) {
  const layout::Resource& first = *study.instances.front();
  const layout::Resource& last = *study.instances.back();
  const std::string_view packing = packing_name(study.variable->qualifiers.packing);
  std::string text =
      fmt::format("{} block {}: {}, {}\n", study.is_uniform() ? "uniform" : "buffer",
                  &first == &last ? first.name : first.name + " to " + last.name, packing,
                  first.binding == last.binding ? fmt::format("binding {}", first.binding)
                                                : fmt::format("bindings {} to {}", first.binding, last.binding));
  if (study.is_fixed()) {
    text += "  offsets and strides: fixed by the specification (OpenGL 4.6 §7.6.2.2, GLSL 4.60 §4.4.5)\n";
    text += fmt::format("  size: a driver may choose; {} bytes is portable, and {} the least that is legal\n",
                        study.data_size, study.least_size);
  } else {
    text +=
        fmt::format("  offsets and strides: a driver may choose them in a {} block; refgl takes std140's\n", packing);
    text += fmt::format("  size: a driver may choose; refgl takes {} bytes, and the members need at least {}\n",
                        study.data_size, study.least_size);
  }
  const Type& final_type = study.block().members.back().type;
  if (final_type.is_array() && final_type.length() == Type::unsized) {
    const MemoryLayout& array = study.layout->children.back();
    text += fmt::format("  '{}' is sized at run time and counts as one element; n elements end at {} + {} n\n",
                        study.block().members.back().name, array.offset, array.array_stride);
  }
  return text;
}

std::string block_text(const BlockStudy& study) {
  const ByteMap map(study);
  std::string text = fmt::format("{}\n{}\n{}\n  {} of {} bytes are padding\n", block_heading(study),
                                 field_table(study, map), map.text(), study.padding, study.data_size);
  for (const LayoutWarning& warning : study.warnings) text += "  warning: " + warning.message + "\n";
  if (study.tighter) {
    text += fmt::format("  this order takes {} bytes: {}\n", study.tighter->data_size, joined(study.tighter->members));
  }
  return text;
}

std::string counter_buffer_text(const layout::LinkedProgram& program, const layout::Resource& buffer) {
  std::vector<TableRow> rows = {{"offset", "size", "counter", "array stride"}};
  int end = 0;
  for (const layout::Resource* counter : counters_of(program, buffer)) {
    if (counter->offset > end)
      rows.push_back({std::to_string(end), std::to_string(counter->offset - end), "(unused)", ""});
    end = counter->offset + 4 * counter->array_size;
    rows.push_back({std::to_string(counter->offset), std::to_string(end - counter->offset), counter->name,
                    counter->is_array ? std::to_string(counter->array_stride) : ""});
  }
  return fmt::format(
      "atomic counter buffer: binding {}\n"
      "  offsets and strides: fixed by the specification (OpenGL 4.6 §7.7.1, GLSL 4.60 §4.4.7)\n"
      "  size: a driver may choose; {} bytes is the least that is legal\n\n{}",
      buffer.binding, buffer.data_size, aligned_table(rows, "rrlr"));
}

}  // namespace

std::string layout_text(const layout::LinkedProgram& program, std::span<const BlockStudy> blocks) {
  std::string text;
  const auto add = [&](const std::string& section) { text += (text.empty() ? "" : "\n") + section; };
  for (const BlockStudy& block : blocks) add(block_text(block));
  for (const layout::Resource& buffer : program.list(layout::Interface::atomic_counter_buffer)) {
    add(counter_buffer_text(program, buffer));
  }
  return text.empty() ? "no active blocks or atomic counters\n" : text;
}

}  // namespace refgl::tools
