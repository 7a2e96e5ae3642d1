#include "conformance/generate/random_blocks.hpp"

#include <algorithm>
#include <random>

namespace refgl::conformance {
namespace {

using std::to_string;

struct Declared {
  std::string name, type;
  int machine_units = 4, columns = 1, rows = 1;
  std::vector<int> dimensions;  ///< 0 for one that is sized at run time.
  std::vector<Declared> fields;
};

int next_multiple(int value, int of) {
  while (value % of != 0) ++value;
  return value;
}

/// Walks every element in turn with one running offset, as the specification's text does, and reads strides off the
/// offsets that it passes.
class PlainReading {
 public:
  explicit PlainReading(bool std140) : least_alignment_(std140 ? 16 : 1) {}

  int base_alignment(const Declared& member, bool row_major) const {
    if (!member.fields.empty()) {
      int largest = least_alignment_;
      for (const Declared& field : member.fields) largest = std::max(largest, base_alignment(field, row_major));
      return largest;
    }
    const int components = vector_components(member, row_major);
    const int of_vector = member.machine_units * (components == 1 ? 1 : components == 2 ? 2 : 4);
    const bool in_array = member.columns > 1 || !member.dimensions.empty();
    return in_array ? std::max(of_vector, least_alignment_) : of_vector;
  }

  /// Lays out the member from dimension `depth` inwards.
  void place(const Declared& member, const std::string& name, bool row_major, std::size_t depth = 0) {
    const int alignment = base_alignment(member, row_major);
    offset = next_multiple(offset, alignment);
    if (member.fields.empty() && depth + 1 >= member.dimensions.size()) {
      place_vectors(member, name, row_major, alignment);
    } else if (depth < member.dimensions.size()) {
      for (int i = 0; i < std::max(member.dimensions[depth], 1); ++i) {
        place(member, name + "[" + to_string(i) + "]", row_major, depth + 1);
      }
    } else {
      for (const Declared& field : member.fields) place(field, name + "." + field.name, row_major);
      offset = next_multiple(offset, alignment);
    }
  }

  int offset = 0;
  std::vector<ExpectedMember> members;

 private:
  static int vector_components(const Declared& member, bool row_major) {
    return member.columns > 1 && row_major ? member.columns : member.rows;
  }

  void place_vectors(const Declared& member, const std::string& name, bool row_major, int alignment) {
    const bool is_array = !member.dimensions.empty();
    const bool is_matrix = member.columns > 1;
    ExpectedMember entry{is_array ? name + "[0]" : name, offset, is_array ? member.dimensions.back() : 1};
    entry.type = member.type;
    entry.row_major = is_matrix && row_major;
    const int vectors = !is_matrix ? 1 : row_major ? member.rows : member.columns;
    for (int element = 0; element < std::max(entry.array_size, 1); ++element) {
      for (int vector = 0; vector < vectors; ++vector) {
        offset += member.machine_units * vector_components(member, row_major);
        if (is_array || is_matrix) offset = next_multiple(offset, alignment);
        if (is_matrix && element == 0 && vector == 0) entry.matrix_stride = offset - entry.offset;
      }
      if (is_array && element == 0) entry.array_stride = offset - entry.offset;
    }
    members.push_back(entry);
  }

  int least_alignment_;
};

class BlockGenerator {
 public:
  BlockGenerator(std::uint32_t seed, bool for_es) : random_(seed), suffix_(to_string(seed)), for_es_(for_es) {}

  RandomBlock generate() {
    block_.name = "Block" + suffix_;
    block_.is_buffer = one_in(2);
    const bool std140 = !block_.is_buffer || one_in(2);
    const bool row_major = one_in(3);
    const int align = one_in(8) && !for_es_ ? 1 << below(7) : 0;
    const std::string instance = one_in(2) ? "block" + suffix_ : "";
    PlainReading reading(std140);
    std::string body;
    for (int left = 1 + below(6); left > 0; --left) {
      Declared member = declare("m" + suffix_ + "_" + to_string(left), 0);
      if (block_.is_buffer && left == 1 && !member.dimensions.empty() && one_in(2)) member.dimensions[0] = 0;
      body += "  " + add_member(reading, member, instance.empty() ? "" : block_.name + ".", row_major, align);
      if (block_.use.empty())
        block_.use = "float(" + (instance.empty() ? "" : instance + ".") + first_value(member) + ")";
    }
    block_.declaration += std::string("layout(") + (std140 ? "std140" : "std430") + (row_major ? ", row_major" : "") +
                          (align != 0 ? ", align = " + to_string(align) : "") + ") " +
                          (block_.is_buffer ? "buffer " : "uniform ") + block_.name + " {\n" + body + "} " + instance +
                          ";\n";
    block_.instance = instance;
    block_.members = reading.members;
    block_.end = reading.offset;
    return block_;
  }

 private:
  int below(int limit) { return static_cast<int>(random_() % limit); }
  bool one_in(int chances) { return below(chances) == 0; }

  static std::string text_of(const Declared& member) {
    std::string text = member.type + " " + member.name;
    for (const int length : member.dimensions) text += length == 0 ? "[]" : "[" + to_string(length) + "]";
    return text + ";";
  }

  static std::string first_value(const Declared& member) {
    std::string text = member.name;
    for (std::size_t i = 0; i < member.dimensions.size(); ++i) text += "[0]";
    return member.fields.empty() ? text : text + "." + first_value(member.fields.front());
  }

  Declared declare(const std::string& name, int depth) {
    Declared member{name};
    while (member.dimensions.size() < (depth == 0 ? 3U : 2U) && one_in(3)) member.dimensions.push_back(1 + below(3));
    if (depth < 3 && one_in(4 + 2 * depth)) {
      for (int left = 1 + below(4); left > 0; --left)
        member.fields.push_back(declare("f" + to_string(left), depth + 1));
      member.type = "S" + suffix_ + "_" + to_string(structures_++);
      block_.declaration += "struct " + member.type + " {";
      for (const Declared& field : member.fields) block_.declaration += " " + text_of(field);
      block_.declaration += " };\n";
    } else {
      choose_basic_type(member);
    }
    return member;
  }

  void choose_basic_type(Declared& member) {
    constexpr const char* scalars[] = {"float", "double", "int", "uint", "bool"};
    constexpr const char* prefixes[] = {"", "d", "i", "u", "b"};
    const int drawn = one_in(2) ? 0 : below(5);
    const int kind = for_es_ && drawn == 1 ? 0 : drawn;
    member.machine_units = kind == 1 ? 8 : 4;
    if (kind < 2 && one_in(3)) {
      member.columns = 2 + below(3);
      member.rows = 2 + below(3);
      member.type = prefixes[kind] + ("mat" + to_string(member.columns) + "x" + to_string(member.rows));
    } else {
      member.rows = 1 + below(4);
      member.type = member.rows == 1 ? scalars[kind] : prefixes[kind] + ("vec" + to_string(member.rows));
    }
  }

  /// Chooses the member's layout qualifiers, places it, and returns its declaration.
  std::string add_member(PlainReading& reading, const Declared& member, const std::string& prefix, bool row_major,
                         int align) {
    std::string qualifiers;
    if (one_in(3)) {
      row_major = one_in(2);
      qualifiers += row_major ? ", row_major" : ", column_major";
    }
    const int base_alignment = reading.base_alignment(member, row_major);
    if (one_in(6) && !for_es_) {
      reading.offset = next_multiple(reading.offset, base_alignment) + base_alignment * below(4);
      qualifiers += ", offset = " + to_string(reading.offset);
    }
    if (one_in(6) && !for_es_) {
      align = 1 << below(8);
      qualifiers += ", align = " + to_string(align);
    }
    const int start = reading.offset = next_multiple(reading.offset, std::max(align, base_alignment));
    const std::size_t first = reading.members.size();
    reading.place(member, prefix + member.name, row_major);
    if (block_.is_buffer && member.dimensions.size() > (member.fields.empty() ? 1U : 0U)) {
      const int elements = std::max(member.dimensions[0], 1);
      reading.members.resize(first + (reading.members.size() - first) / elements);
      for (std::size_t i = first; i < reading.members.size(); ++i) {
        reading.members[i].top_level_array_size = member.dimensions[0];
        reading.members[i].top_level_array_stride = (reading.offset - start) / elements;
      }
    }
    return (qualifiers.empty() ? "" : "layout(" + qualifiers.substr(2) + ") ") + text_of(member) + "\n";
  }

  std::mt19937 random_;
  std::string suffix_;
  bool for_es_;
  int structures_ = 0;
  RandomBlock block_;
};

}  // namespace

RandomBlock random_block(std::uint32_t seed, bool for_es) { return BlockGenerator(seed, for_es).generate(); }

}  // namespace refgl::conformance
