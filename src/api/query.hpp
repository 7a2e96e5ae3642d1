// Query objects and conditional rendering (OpenGL 4.6 §4.2 and §10.9).
#pragma once

#include <map>
#include <memory>
#include <utility>

#include "api/context.hpp"

namespace refgl::api {

struct Query : Object {
  using Id = QueryId;
  static constexpr GLenum identifier = GL_QUERY;

  explicit Query(GLenum query_target) : target(query_target) {}

  GLenum target;
  bool active = false;
  std::uint64_t value = 0;  ///< The counter at its start while it is active, and then the result.
};

struct Queries {
  explicit Queries(Context& /*gl*/) {}

  bool counts_statistics() const;
  bool discards_rendering() const { return condition && (condition->value == 0) != condition_inverted; }

  std::map<std::pair<GLenum, GLuint>, std::shared_ptr<Query>> active;  ///< By target and index.
  std::shared_ptr<Query> condition;
  bool condition_inverted = false;
  std::uint64_t compute_invocations = 0;  ///< Since the context was made.
};

/// In nanoseconds: the only value that differs from run to run.
std::uint64_t timestamp();

}  // namespace refgl::api
