// Takes a variable apart into the entries of OpenGL 4.6 §7.3.1.1: basic types and arrays of basic types.
#pragma once

#include <string>
#include <vector>

#include "layout/linked_program.hpp"

namespace refgl::layout {

struct Leaf {
  std::string name;  ///< Without the "[0]" of an array.
  Type type;         ///< Of one element.
  bool is_array = false;
  int length = 1;
  int first_word = 0;  ///< Within the flattened variable.
  Bytes offset = 0;    ///< Within the block, if there is a layout.
  const MemoryLayout* layout = nullptr;

  int element_words() const { return static_cast<int>(type.word_count()); }
  int words() const { return element_words() * length; }
};

/// How many leaves a type has. Ask before listing them: the count can be vast, and stops growing at 2^31.
std::int64_t leaf_count(const Type& type);

/// In flattened order. If there is a layout, the type starts at `offset`.
std::vector<Leaf> leaves_of(const std::string& name, const Type& type, const MemoryLayout* layout = nullptr,
                            Bytes offset = 0);

/// The members of a structure by offset. Only in SPIR-V can that differ from the order of declaration.
std::vector<std::size_t> order_in_memory(const MemoryLayout& structure);

/// The elements of all of a type's array dimensions; 1 if it has none. Stops growing at 2^31.
std::int64_t element_count(const Type& type);

/// The subscripts, such as "[1][2]", of the element at this place in flattened order.
std::string subscripts(const Type& type, int element);

/// "a[1]" and 2 for "a[1][2]". A name that does not end in a plain decimal subscript is left whole.
struct Subscripted {
  std::string_view array;
  std::optional<int> element;
};
Subscripted split_subscript(std::string_view name);

/// The name, type and array size of the leaf's entry in a resource list.
Resource to_resource(const Leaf& leaf, StageSet referenced_by);

/// Whether a variable is one of those of GLSL 4.60 §7.
bool is_builtin(const Variable& variable);

/// A block's name, or else the variable's.
const std::string& interface_name(const Variable& variable);

/// The type as another stage sees it: for one vertex, if the variable has an element for each.
Type vertex_type(const Variable& variable);

/// A leaf of an input or output.
struct VaryingLeaf : Leaf {
  int variable = 0;
  int member = nowhere;      ///< Of a block.
  int instance = 0;          ///< Of an array of blocks.
  std::string capture_name;  ///< Differs from the name in having the subscripts of a block's instance.
  Qualifiers qualifiers;     ///< With what the block passes down, but for `xfb_offset`.
  int location = nowhere;    ///< As the shader's text gives it.
  int element_locations = 1;

  int locations() const { return element_locations * length; }
};

/// The leaves of an input or output, for one vertex.
std::vector<VaryingLeaf> varying_leaves(const StageInterface& stage, int variable);

}  // namespace refgl::layout
