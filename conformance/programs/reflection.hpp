// All that a driver says of a linked program's active resources (OpenGL 4.6 §7.3.1).
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "conformance/driver/gl_context.hpp"
#include "layout/linked_program.hpp"

namespace refgl::conformance {

struct ListedProperty {
  GLenum name = 0;
  std::vector<std::int32_t> values;

  static auto members(auto& p) { return std::tie(p.name, p.values); }
};

struct ListedResource {
  std::string name;
  std::vector<ListedProperty> properties;  ///< Those of table 7.2 that the context can query.
  std::optional<std::int32_t> index_by_name;
  std::vector<std::int32_t> locations_by_name;  ///< Of each element of a uniform; of another variable, the first.

  /// Null if it was not queried.
  const std::vector<std::int32_t>* values(GLenum property) const;
  std::int32_t value(GLenum property, std::int32_t otherwise = -1) const;

  static auto members(auto& r) { return std::tie(r.name, r.properties, r.index_by_name, r.locations_by_name); }
};

struct ResourceList {
  GLenum token = 0;  ///< Such as GL_UNIFORM.
  std::vector<ListedResource> resources;
  std::vector<ListedProperty> maxima;  ///< By the property that each is the greatest value of.

  layout::Interface interface() const;

  static auto members(auto& l) { return std::tie(l.token, l.resources, l.maxima); }
};

struct Reflection {
  bool is_complete = false;  ///< It came from the program interface query. The older queries tell less.
  std::vector<ResourceList> lists;
  std::string failed_query;  ///< The first that raised an error, with the error.

  const ResourceList* list(layout::Interface interface) const;

  static auto members(auto& r) { return std::tie(r.is_complete, r.lists, r.failed_query); }
};

/// Makes only calls that are valid in the context.
Reflection reflect_program(const GlContext& context, GLuint program);

bool has_extension_or(const GlContext& context, const char* extension, int desktop_version, int es_version);
bool has_stage(const GlContext& context, Stage stage);

}  // namespace refgl::conformance
