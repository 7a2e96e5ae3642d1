// A checked context, and ways to run a few lines of GLSL in it and see what is reported.
#pragma once

#include <algorithm>

#include "api/check/listener.hpp"
#include "tests/api/drawing.hpp"
#include "tests/support/rule_coverage.hpp"

namespace refgl::test {

class CheckedContext {
 public:
  explicit CheckedContext(Api api = Api::core, int version = 46)
      : listener_([this](const interp::CheckReport& report) { reports.push_back(report); }), context_(api, version) {
    new_bound_vertex_array();
  }

  /// "RULE:LINE" for each report since the last call, without "undefined-". A text's first line is line 2.
  std::string found() {
    CHECK_NO_ERROR();
    std::string text;
    for (; seen_ < reports.size(); ++seen_) {
      const interp::CheckReport& report = reports[seen_];
      record_triggered(report.rule->id);
      text += fmt::format("{}{}:{}", text.empty() ? "" : " ", report.rule->id.substr(10), report.position.line);
    }
    return text;
  }

  /// Vertices 0 to 2 cover the viewport. The fragment shader has `color` and a uniform `zero`.
  static constexpr const char* covering =
      "gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);";

  std::string draw(const std::string& fragment,
                   const std::string& vertex = fmt::format("void main() {{ {} }}", covering)) {
    glUseProgram(program_of(
        "450", {{GL_VERTEX_SHADER, vertex}, {GL_FRAGMENT_SHADER, "out vec4 color; uniform int zero; " + fragment}}));
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return found();
  }
  std::string shade(const std::string& body) { return draw("void main() { " + body + " }"); }

  /// Work groups of four. The shader has `data[]` at binding 0, `cells[4]` in shared memory, and its local index `i`.
  std::string compute(const std::string& body, int groups = 1, const std::string& declarations = "") {
    glUseProgram(
        program_of("450", {{GL_COMPUTE_SHADER,
                            "layout(local_size_x = 4) in; shared uint cells[4];"
                            "layout(std430, binding = 0) coherent buffer Data { uint data[]; };" +
                                declarations + "void main() { uint i = gl_LocalInvocationIndex; " + body + " }"}}));
    glDispatchCompute(groups, 1, 1);
    return found();
  }

  /// The same with a new buffer of 16 zeros.
  std::string compute_anew(const std::string& body, int groups = 1, const std::string& declarations = "") {
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, zeroed_buffer(GL_SHADER_STORAGE_BUFFER, 64));
    return compute(body, groups, declarations);
  }

  /// Bound to unit 0, as large as the framebuffer, with nearest filtering.
  static GLuint new_texture(GLenum format = GL_RGBA8, int levels = 1) {
    const GLuint texture = one_name(glGenTextures);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexStorage2D(GL_TEXTURE_2D, levels, format, GlContext::size, GlContext::size);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, levels > 1 ? GL_NEAREST_MIPMAP_NEAREST : GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
  }

  std::vector<interp::CheckReport> reports;

 private:
  api::CheckListener listener_;
  GlContext context_;
  std::size_t seen_ = 0;
};

}  // namespace refgl::test
