// Scene commands that clear, and that set fixed-function state.
#include "conformance/scene/commands.hpp"
#include "conformance/scene/scene_run.hpp"

namespace refgl::conformance {
namespace {

void set_clear_color(SceneRun& run, Arguments& arguments) {
  const std::vector<float> color = arguments.numbers(4);
  run.gl.ClearColor(color[0], color[1], color[2], color[3]);
  run.clear_bits |= GL_COLOR_BUFFER_BIT;
}

void set_clear_depth(SceneRun& run, Arguments& arguments) {
  if (run.context.is_es()) {
    run.gl.ClearDepthf(arguments.number());
  } else {
    run.gl.ClearDepth(arguments.number());
  }
  run.clear_bits |= GL_DEPTH_BUFFER_BIT;
}

void set_clear_stencil(SceneRun& run, Arguments& arguments) {
  run.gl.ClearStencil(arguments.integer());
  run.clear_bits |= GL_STENCIL_BUFFER_BIT;
}

/// Calls a command whose parameters are all integers, enums or booleans, with the arguments in order.
template <typename... Parameters>
void call_with(void (*command)(Parameters...), Arguments& arguments) {
  // Braces fix the order of evaluation.
  std::apply(command, std::tuple<Parameters...>{static_cast<Parameters>(arguments.integer_or_enum())...});
}

template <auto command>
void plain_call(SceneRun& run, Arguments& arguments) {
  call_with(run.gl.*command, arguments);
}

void set_blend_color(SceneRun& run, Arguments& arguments) {
  const std::vector<float> color = arguments.numbers(4);
  run.gl.BlendColor(color[0], color[1], color[2], color[3]);
}

}  // namespace

std::span<const CommandForm> state_commands() {
  static constexpr CommandForm forms[] = {
      {"clear color FLOAT*4", set_clear_color},
      {"clear depth FLOAT", set_clear_depth},
      {"clear stencil INT", set_clear_stencil},
      {"clear", [](SceneRun& run, Arguments&) { run.gl.Clear(run.clear_bits); }},
      {"enable ENUM", plain_call<&Gl::Enable>},
      {"disable ENUM", plain_call<&Gl::Disable>},
      {"depthfunc ENUM", plain_call<&Gl::DepthFunc>},
      {"depth mask INT", plain_call<&Gl::DepthMask>},
      {"color mask INT*4", plain_call<&Gl::ColorMask>},
      {"blend func ENUM ENUM", plain_call<&Gl::BlendFunc>},
      {"blend equation ENUM", plain_call<&Gl::BlendEquation>},
      {"blend color FLOAT*4", set_blend_color},
      {"stencil func ENUM INT INT", plain_call<&Gl::StencilFunc>},
      {"stencil op ENUM*3", plain_call<&Gl::StencilOp>},
      {"scissor INT*4", plain_call<&Gl::Scissor>},
      {"viewport INT*4", plain_call<&Gl::Viewport>},
      {"line width FLOAT", [](SceneRun& run, Arguments& a) { run.gl.LineWidth(a.number()); }},
      {"polygon mode ENUM ENUM", plain_call<&Gl::PolygonMode>},
      {"frontface NAME",
       [](SceneRun& run, Arguments& a) {
         run.gl.FrontFace(a.choice({{"cw", GL_CW}, {"ccw", GL_CCW}}));
       }},
      {"provoking vertex first", [](SceneRun& run, Arguments&) { run.gl.ProvokingVertex(GL_FIRST_VERTEX_CONVENTION); }},
      {"provoking vertex last", [](SceneRun& run, Arguments&) { run.gl.ProvokingVertex(GL_LAST_VERTEX_CONVENTION); }},
      {"patch parameter vertices INT",
       [](SceneRun& run, Arguments& a) { run.gl.PatchParameteri(GL_PATCH_VERTICES, a.integer()); }},
      {"patch parameter default level outer FLOAT*4",
       [](SceneRun& run, Arguments& a) { run.gl.PatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, a.numbers(4).data()); }},
      {"patch parameter default level inner FLOAT*2",
       [](SceneRun& run, Arguments& a) { run.gl.PatchParameterfv(GL_PATCH_DEFAULT_INNER_LEVEL, a.numbers(2).data()); }},
  };
  return forms;
}

}  // namespace refgl::conformance
