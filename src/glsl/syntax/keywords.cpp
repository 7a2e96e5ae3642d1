#include "glsl/syntax/keywords.hpp"

#include <unordered_map>

namespace refgl::glsl::syntax {
namespace {

/// The kind that the first letter of a vector, matrix, sampler or image type stands for.
ScalarKind kind_of_prefix(std::string_view word) {
  if (word.starts_with("image")) return ScalarKind::float32;
  switch (word.front()) {
    case 'b': return ScalarKind::boolean;
    case 'i': return ScalarKind::int32;
    case 'u': return ScalarKind::uint32;
    case 'd': return ScalarKind::float64;
    default: return ScalarKind::float32;
  }
}

}  // namespace

const Keyword* find_keyword(std::string_view word) {
  static const auto by_word = [] {
    std::unordered_map<std::string_view, const Keyword*> map(2 * all_keywords().size());
    for (const Keyword& keyword : all_keywords()) map.emplace(keyword.word, &keyword);
    return map;
  }();
  const auto found = by_word.find(word);
  return found == by_word.end() ? nullptr : found->second;
}

Type type_named(std::string_view word) {
  if (word == "void") return Type::none();
  if (word == "atomic_uint") return Type::atomic_counter();
  const auto has = [&](std::string_view part) { return word.find(part) != std::string_view::npos; };
  const ScalarKind kind = kind_of_prefix(word);
  if (has("vec")) return Type::vector(kind, word.back() - '0');
  if (has("mat")) return Type::matrix(kind, word[word.find("mat") + 3] - '0', word.back() - '0');
  if (!has("sampler") && !has("image")) return Type::scalar(kind);
  const Dimension dimension = has("1D")       ? Dimension::d1
                              : has("3D")     ? Dimension::d3
                              : has("Cube")   ? Dimension::cube
                              : has("Rect")   ? Dimension::rectangle
                              : has("Buffer") ? Dimension::buffer
                                              : Dimension::d2;
  const TextureShape shape{dimension, has("Array"), has("MS"), has("Shadow")};
  return has("sampler") ? Type::sampler(kind, shape) : Type::image(kind, shape);
}

}  // namespace refgl::glsl::syntax
