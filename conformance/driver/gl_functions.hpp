// The GL commands that scenes and the benchmark call, as pointers into whichever driver is loaded.
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <GL/glcorearb.h>

namespace refgl::conformance {

using GetProcAddress = void (*(*)(const char* name))();

// clang-format off
#define REFGL_GL_FUNCTIONS(X)                                                                                          \
  X(ActiveShaderProgram) X(ActiveTexture) X(AttachShader) X(BeginQuery) X(BeginTransformFeedback)                      \
  X(BindAttribLocation) X(BindBuffer) X(BindBufferBase) X(BindFramebuffer) X(BindImageTexture) X(BindProgramPipeline)  \
  X(BindRenderbuffer) X(BindTexture) X(BindVertexArray) X(BlendColor) X(BlendEquation) X(BlendFunc) X(BlitFramebuffer) \
  X(BufferData) X(BufferSubData) X(CheckFramebufferStatus) X(Clear) X(ClearColor) X(ClearDepth) X(ClearDepthf)         \
  X(ClearStencil) X(ColorMask) X(CompileShader) X(CreateProgram) X(CreateShader) X(DebugMessageCallback)               \
  X(DeleteProgram) X(DeleteShader) X(DepthFunc) X(DepthMask) X(Disable) X(DisableVertexAttribArray) X(DispatchCompute) \
  X(DrawArrays) X(DrawArraysInstanced) X(DrawBuffers) X(DrawElements) X(Enable) X(EnableVertexAttribArray) X(EndQuery) \
  X(EndTransformFeedback) X(FramebufferRenderbuffer) X(FramebufferTexture) X(FramebufferTexture2D) X(FrontFace)        \
  X(GenBuffers) X(GenFramebuffers) X(GenProgramPipelines) X(GenQueries) X(GenRenderbuffers) X(GenTextures)             \
  X(GenVertexArrays) X(GenerateMipmap) X(GetActiveUniformBlockName) X(GetActiveUniformBlockiv) X(GetActiveUniformsiv)  \
  X(GetAttribLocation) X(GetError) X(GetFramebufferAttachmentParameteriv) X(GetIntegeri_v) X(GetIntegerv)              \
  X(GetProgramInfoLog) X(GetProgramResourceIndex) X(GetProgramResourceiv) X(GetProgramStageiv) X(GetProgramiv)         \
  X(GetQueryObjectuiv) X(GetShaderInfoLog) X(GetShaderiv) X(GetString) X(GetStringi) X(GetSubroutineIndex)             \
  X(GetSubroutineUniformLocation) X(GetUniformBlockIndex) X(GetUniformIndices) X(GetUniformLocation) X(LineWidth)      \
  X(LinkProgram) X(MapBufferRange) X(MemoryBarrier) X(PatchParameterfv) X(PatchParameteri) X(PolygonMode)              \
  X(ProgramParameteri) X(ProvokingVertex) X(ReadPixels) X(RenderbufferStorage) X(RenderbufferStorageMultisample)       \
  X(Scissor) X(ShaderSource) X(StencilFunc) X(StencilOp) X(TexImage1D) X(TexImage2D) X(TexImage3D) X(TexParameterf)    \
  X(TexParameterfv) X(TexParameteri) X(TexStorage2D) X(Uniform4fv) X(UniformBlockBinding) X(UniformSubroutinesuiv)     \
  X(UnmapBuffer) X(UseProgram) X(UseProgramStages) X(VertexAttribIPointer) X(VertexAttribLPointer)                     \
  X(VertexAttribPointer) X(Viewport)
// clang-format on

struct Gl {
  explicit Gl(GetProcAddress get_proc_address);

  /// Throws if the driver has no such command.
  void (*find(const char* name) const)();

  GLint integer(GLenum name) const;

  GetProcAddress get_proc_address;

  /// A command that the driver lacks throws when it is called.
#define REFGL_DECLARE(name) decltype(&gl##name) name = nullptr;  // NOLINT(bugprone-macro-parentheses): a member's name
  REFGL_GL_FUNCTIONS(REFGL_DECLARE)
#undef REFGL_DECLARE
};

}  // namespace refgl::conformance
