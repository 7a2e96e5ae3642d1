#include "glsl/builtin_variables.hpp"

#include <fmt/core.h>

#include <map>

#include "glsl/builtin_variable_table.hpp"
#include "glsl/syntax/keywords.hpp"

namespace refgl::glsl {
namespace {

bool is_structure_member(const BuiltinRow& row) { return !row.name.starts_with("gl_"); }

bool says(const BuiltinRow& row, std::string_view qualifier) {
  return row.qualifiers.find(qualifier) != std::string_view::npos;
}

bool fits(const BuiltinRow& row, const BuiltinScope& scope) {
  if (says(row, "secondary") && scope.version.number != 100) return false;
  return row.is_in(scope.stage) && row.availability.holds(scope.version, scope.extensions);
}

Qualifiers qualifiers_of(const BuiltinRow& row, bool es) {
  Qualifiers qualifiers{.builtin = row.meaning, .patch = says(row, "patch")};
  if (says(row, "secondary")) qualifiers.index = 1;
  if (says(row, "flat")) qualifiers.interpolation = Interpolation::flat;
  if (es && says(row, "lowp")) qualifiers.precision = Precision::low;
  if (es && says(row, "mediump")) qualifiers.precision = Precision::medium;
  if (es && says(row, "highp")) qualifiers.precision = Precision::high;
  return qualifiers;
}

Storage storage_of(const BuiltinRow& row) {
  if (says(row, "uniform")) return Storage::uniform;
  if (says(row, "out")) return Storage::output;
  return says(row, "in") ? Storage::input : Storage::global;
}

using Structures = std::map<std::string_view, Type>;

Structures make_structures(bool es) {
  std::map<std::string_view, Structure> found;
  for (const BuiltinRow& row : all_builtin_rows()) {
    if (!is_structure_member(row)) continue;
    found[row.inside].name = row.inside;
    found[row.inside].members.push_back({std::string(row.name), syntax::type_named(row.type), qualifiers_of(row, es)});
  }
  Structures structures;
  for (auto& [name, structure] : found) structures.emplace(name, Type::structure(std::move(structure)));
  return structures;
}

const Type& structure_named(std::string_view name, bool es) {
  static const Structures for_desktop = make_structures(false);
  static const Structures for_es = make_structures(true);
  return (es ? for_es : for_desktop).at(name);
}

Type type_of(const BuiltinRow& row, const BuiltinScope& scope) {
  const std::string_view name = row.type.substr(0, row.type.find('['));
  Type type;
  if (name == "gl_PerVertex") {
    type = Type::structure({std::string(name), builtin_block_members(name, storage_of(row), scope), true});
  } else {
    type = name.starts_with("gl_") ? structure_named(name, scope.version.es) : syntax::type_named(name);
  }
  if (row.type.ends_with("[]")) return Type::array(type, Type::unsized);
  return row.type.ends_with("[n]") ? Type::array(type, row.size(scope.profile.limits)[0]) : type;
}

BuiltinDeclaration declare(const BuiltinRow& row, const BuiltinScope& scope) {
  BuiltinDeclaration result{.variable = {.name = std::string(row.name),
                                         .type = type_of(row, scope),
                                         .storage = storage_of(row),
                                         .qualifiers = qualifiers_of(row, scope.version.es),
                                         .per_vertex = row.type.starts_with("gl_PerVertex")},
                            .is_constant = says(row, "const"),
                            .in_per_vertex = row.inside == "gl_PerVertex"};
  if (!row.availability.in(scope.version)) result.extension = row.availability.through(scope.extensions);
  if (!row.size) return result;
  const std::array<int, 3> values = row.size(scope.profile.limits);
  if (row.type.ends_with("[]")) result.greatest_length = values[0];
  if (result.is_constant) {
    Constant& constant = result.variable.initializer.emplace();
    for (int i = 0; i < result.variable.type.rows(); ++i) constant.push_back(static_cast<Word>(values[i]));
  }
  return result;
}

}  // namespace

std::optional<BuiltinDeclaration> find_builtin_variable(std::string_view name, const BuiltinScope& scope) {
  for (const BuiltinRow& row : all_builtin_rows()) {
    if (row.name != name || is_structure_member(row) || !fits(row, scope)) continue;
    // A tessellation control shader has these only as members of gl_in and gl_out.
    if (scope.stage == Stage::tess_control && !row.inside.empty()) break;
    return declare(row, scope);
  }
  return std::nullopt;
}

std::optional<Type> find_builtin_structure(std::string_view name, const BuiltinScope& scope) {
  for (const BuiltinRow& row : all_builtin_rows()) {
    if (row.inside == name && is_structure_member(row) && fits(row, scope))
      return structure_named(name, scope.version.es);
  }
  return std::nullopt;
}

std::vector<Member> builtin_block_members(std::string_view block, Storage storage, const BuiltinScope& scope) {
  const bool is_input = storage == Storage::input && scope.stage != Stage::vertex;
  const bool is_output = storage == Storage::output && scope.stage != Stage::fragment;
  std::vector<Member> members;
  for (const BuiltinRow& row : all_builtin_rows()) {
    if ((is_input || is_output) && row.inside == block && !is_structure_member(row) && fits(row, scope)) {
      members.push_back({std::string(row.name), type_of(row, scope), qualifiers_of(row, scope.version.es)});
    }
  }
  return members;
}

std::string stages_text(unsigned stages) {
  std::vector<std::string_view> names;
  for (const Stage stage : all_stages) {
    if ((stages >> static_cast<unsigned>(stage) & 1) != 0) names.push_back(to_string(stage));
  }
  if (names.size() == all_stages.size()) return "all shaders";
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i > 0) text += i + 1 == names.size() ? " and " : ", ";
    text += names[i];
  }
  return text + " shaders";
}

std::string builtin_variable_availability(std::string_view name) {
  std::string text;
  for (const BuiltinRow& row : all_builtin_rows()) {
    if (row.name != name || is_structure_member(row)) continue;
    text += fmt::format("{}{} of {}", text.empty() ? "" : "; ", stages_text(row.stages), row.availability.text());
  }
  return text;
}

}  // namespace refgl::glsl
