// Call scripts. Most arguments are right, and some are wrong in one way or several. None makes a result undefined.
#include <fmt/core.h>

#include <array>

#include "conformance/generate/grammar.hpp"
#include "conformance/generate/random_input.hpp"

namespace refgl::conformance {
namespace {

// The tags: `es` or `gl`; `new` for OpenGL 4.5 and OpenGL ES 3.1, and `old` for OpenGL 3.3 and OpenGL ES 3.0.

constexpr std::string_view buffers = R"(
start: glGenBuffers(3, &b[3])$glBindBuffer(GL_COPY_READ_BUFFER, b[0])$glBufferData(GL_COPY_READ_BUFFER, 32, @data, @usage)$
  glBindBuffer(GL_ARRAY_BUFFER, b[1])$glBufferData(GL_ARRAY_BUFFER, 32, @data, @usage)$
data: uint(@[0,999], @[0,999], @[0,999], @[0,999], @[0,999], @[0,999], @[0,999], @[0,999])
usage: GL_@{STATIC_DRAW,DYNAMIC_READ,STREAM_COPY}
name: b[0] ~ b[1] ~ b[2] ~ b[@[0,2]] ~ 0
target: GL_ARRAY_BUFFER ~ GL_COPY_READ_BUFFER ~ GL_@{ARRAY_BUFFER,COPY_READ_BUFFER,COPY_WRITE_BUFFER,UNIFORM_BUFFER,TEXTURE_2D}
indexed: GL_@{UNIFORM,UNIFORM,TRANSFORM_FEEDBACK,ARRAY}_BUFFER
indexed new: GL_@{SHADER_STORAGE,ATOMIC_COUNTER}_BUFFER
offset: @{0,0,0,4,8,16,3,32,-4}
size: @{4,8,16,16,32,0,-1}
access: GL_MAP_READ_BIT ~ GL_MAP_READ_BIT ~ GL_MAP_READ_BIT | GL_MAP_@{WRITE,UNSYNCHRONIZED,FLUSH_EXPLICIT,INVALIDATE_RANGE}_BIT ~
  GL_MAP_WRITE_BIT ~ GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT ~ 0
call: glBindBuffer(@target, @name) ~ glBufferData(@target, @{32,32,16,0,-1}, @data, @usage) ~
  glBufferData(@target, 32, @data, GL_FLOAT) ~ glBufferSubData(@target, @offset, @size, @data) ~
  glCopyBufferSubData(@target, @target, @offset, @offset, @size) ~ glMapBufferRange(@target, @offset, @size, @access) ~
  glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, GL_MAP_READ_BIT)$glUnmapBuffer(GL_ARRAY_BUFFER) ~ glUnmapBuffer(@target) ~
  glFlushMappedBufferRange(@target, @offset, @size) ~ glIsBuffer(@name) ~
  glGetBufferParameter@{iv,i64v}(@target, GL_BUFFER_@{SIZE,USAGE,MAPPED,ACCESS_FLAGS,MAP_OFFSET,MAP_LENGTH}, &value) ~
  glBindBufferBase(@indexed, @{0,0,100000}, @name) ~ glBindBufferRange(@indexed, 0, @name, @{0,0,256,2,-256}, @size) ~
  glGetInteger@{,64}i_v(GL_@{UNIFORM,TRANSFORM_FEEDBACK}_BUFFER_@{BINDING,START,SIZE}, @{0,0,100000}, &value) ~
  glGetIntegerv(GL_@{ARRAY,COPY_READ,COPY_WRITE,UNIFORM,TRANSFORM_FEEDBACK}_BUFFER_BINDING, &value)
call gl: glGetBufferSubData(@target, @offset, @size, &bytes[32])
call gl new: glClearBufferSubData(@target, GL_R32UI, @offset, @size, GL_RED_INTEGER, GL_UNSIGNED_INT, uint(@[0,999])) ~
  glNamedBufferSubData(@name, @offset, @size, @data) ~ glGetNamedBufferSubData(@name, @offset, @size, &bytes[32]) ~
  glBufferStorage(@target, @{32,32,0}, @data, @{0,GL_MAP_READ_BIT,GL_DYNAMIC_STORAGE_BIT,GL_MAP_COHERENT_BIT}) ~
  glCopyNamedBufferSubData(@name, @name, @offset, @offset, @size) ~
  glGetNamedBufferParameteriv(@name, GL_BUFFER_@{SIZE,USAGE,IMMUTABLE_STORAGE,STORAGE_FLAGS,ACCESS}, &value)
)";

constexpr std::string_view textures = R"(
start: glGenTextures(3, &t[3])$glGenSamplers(2, &s[2])$glBindTexture(GL_TEXTURE_2D, t[0])$glBindTexture(GL_TEXTURE_2D_ARRAY, t[1])$
target: GL_TEXTURE_2D ~ GL_TEXTURE_2D ~ GL_TEXTURE_@{2D_ARRAY,3D,CUBE_MAP} ~ GL_@{TEXTURE_2D_ARRAY,ARRAY_BUFFER}
flat: GL_TEXTURE_2D ~ GL_TEXTURE_2D ~ GL_TEXTURE_@{2D,CUBE_MAP_POSITIVE_X,3D}
level: @{0,0,0,1,2,-1,40}
side: @{4,4,8,8,1,3,0,-1}
pixels: GL_RGBA, GL_UNSIGNED_BYTE ~ GL_RGBA, GL_UNSIGNED_BYTE ~ GL_RGBA_INTEGER, GL_UNSIGNED_BYTE ~ GL_RGBA, GL_UNSIGNED_SHORT_5_6_5
setting: GL_TEXTURE_@{MIN,MAG}_FILTER, GL_@{NEAREST,LINEAR,LINEAR_MIPMAP_NEAREST,REPEAT} ~
  GL_TEXTURE_WRAP_@{S,T,R}, GL_@{REPEAT,MIRRORED_REPEAT,CLAMP_TO_EDGE,LINEAR} ~ GL_TEXTURE_@{MIN,MAX}_LOD, @[-3,9] ~
  GL_TEXTURE_@{BASE,MAX}_LEVEL, @[-1,5] ~ GL_TEXTURE_COMPARE_MODE, GL_@{NONE,COMPARE_REF_TO_TEXTURE,LESS} ~
  GL_TEXTURE_COMPARE_FUNC, GL_@{LESS,GEQUAL,NEVER,LINEAR} ~ GL_TEXTURE_SWIZZLE_@{R,G,A}, GL_@{BLUE,ZERO,ONE,RGB}
parameter: GL_TEXTURE_@{MIN_FILTER,MAG_FILTER,WRAP_S,WRAP_R,MIN_LOD,MAX_LOD,BASE_LEVEL,MAX_LEVEL,COMPARE_MODE} ~
  GL_TEXTURE_@{COMPARE_FUNC,SWIZZLE_R,SWIZZLE_A,IMMUTABLE_FORMAT,WIDTH}
call: glBindTexture(@target, t[@[0,2]]) ~ glActiveTexture(GL_TEXTURE0 + @{0,0,0,1,5000}) ~ glIsTexture(t[@[0,2]]) ~
  glTexImage2D(@flat, @level, GL_@{RGBA8,RGBA8,RGBA8UI}, @side, @side, 0, @pixels, null) ~
  glTexImage3D(@target, @level, GL_RGBA8, @side, @side, @side, 0, @pixels, null) ~
  glTexSubImage2D(@flat, @level, @{0,0,2,-1}, 0, @side, 1, @pixels, uint(1, 2, 3, 4, 5, 6, 7, 8)) ~
  glTexParameter@{i,f}(@target, @setting) ~ glTexParameteri(@target, @setting) ~
  glGetTexParameter@{iv,fv}(@target, @parameter, &value) ~ glGetTexParameteriv(@target, @parameter, &value) ~
  glSamplerParameter@{i,f}(s[@[0,1]], @setting) ~ glGetSamplerParameter@{iv,fv}(s[@[0,1]], @parameter, &value) ~
  glBindSampler(@{0,0,1,5000}, @{s[0],s[1],0,9999}) ~ glPixelStorei(GL_@{PACK,UNPACK}_ALIGNMENT, @{1,2,8,3}) ~
  glGetIntegerv(GL_@{TEXTURE_BINDING_2D,TEXTURE_BINDING_3D,SAMPLER_BINDING,ACTIVE_TEXTURE,PACK_ALIGNMENT}, &value)
call new: glTexStorage2D(@target, @{1,1,3,0,9}, GL_@{RGBA8,RGBA8,R32F,RGBA}, @side, @side) ~
  glGetTexLevelParameteriv(@flat, @level, GL_TEXTURE_@{WIDTH,HEIGHT,DEPTH,MIN_LOD}, &value) ~
  glGetTexParameteriv(@target, GL_TEXTURE_IMMUTABLE_LEVELS, &value)
)";

constexpr std::string_view framebuffers = R"(
start: glGenFramebuffers(2, &f[2])$glGenRenderbuffers(2, &r[2])$glGenTextures(1, &t)$glBindTexture(GL_TEXTURE_2D, t)$
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, null)$
  glBindFramebuffer(GL_FRAMEBUFFER, f[0])$glBindRenderbuffer(GL_RENDERBUFFER, r[0])$
target: GL_@{FRAMEBUFFER,FRAMEBUFFER,FRAMEBUFFER,DRAW_FRAMEBUFFER,READ_FRAMEBUFFER,RENDERBUFFER}
point: GL_@{COLOR_ATTACHMENT0,COLOR_ATTACHMENT0,COLOR_ATTACHMENT1,DEPTH_ATTACHMENT,DEPTH_STENCIL_ATTACHMENT,TEXTURE_2D}
call: glBindFramebuffer(@target, f[@[0,1]]) ~ glBindRenderbuffer(GL_RENDERBUFFER, @{r[0],r[0],r[1],0}) ~
  glRenderbufferStorage(GL_RENDERBUFFER, GL_@{RGBA8,RGBA8,DEPTH24_STENCIL8,DEPTH_COMPONENT16,FLOAT}, @{4,4,4,-1,1000000}, 4) ~
  glGetRenderbufferParameteriv(GL_RENDERBUFFER, GL_@{RENDERBUFFER_WIDTH,RENDERBUFFER_HEIGHT,TEXTURE_WIDTH}, &value) ~
  glFramebufferRenderbuffer(@target, @point, GL_RENDERBUFFER, @{r[0],r[0],r[1],0,9999}) ~
  glFramebufferTexture2D(@target, @point, GL_TEXTURE_@{2D,2D,2D,CUBE_MAP_POSITIVE_X}, @{t,t,0,9999}, @{0,0,0,-1}) ~
  glCheckFramebufferStatus(@target) ~ glIsFramebuffer(f[@[0,1]]) ~ glIsRenderbuffer(r[@[0,1]]) ~
  glGetFramebufferAttachmentParameteriv(@target, @point, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_@{TYPE,NAME}, &value) ~
  glGetIntegerv(GL_@{DRAW_FRAMEBUFFER,READ_FRAMEBUFFER,RENDERBUFFER}_BINDING, &value)
)";

constexpr std::string_view vertex_arrays = R"(
start: glGenVertexArrays(2, &a[2])$glGenBuffers(2, &b[2])$glBindVertexArray(a[0])$glBindBuffer(GL_ARRAY_BUFFER, b[0])$
index: @{0,0,1,1,2,1000}
type: GL_@{FLOAT,FLOAT,SHORT,UNSIGNED_BYTE,INT,HALF_FLOAT,INT_2_10_10_10_REV,RGBA}
size: @{1,2,3,4,4,4,0,5}
property: GL_VERTEX_ATTRIB_ARRAY_@{ENABLED,SIZE,STRIDE,TYPE,NORMALIZED,INTEGER,DIVISOR,BUFFER_BINDING} ~
  GL_VERTEX_ATTRIB_ARRAY_@{SIZE,STRIDE,TYPE,BUFFER_BINDING} ~ GL_@{VERTEX_ATTRIB_ARRAY_ENABLED,BUFFER_SIZE}
property new: GL_VERTEX_ATTRIB_@{BINDING,RELATIVE_OFFSET}
call: glBindVertexArray(@{a[0],a[0],a[1],9999}) ~ glBindBuffer(GL_@{ARRAY,ELEMENT_ARRAY}_BUFFER, b[@[0,1]]) ~
  glVertexAttribPointer(@index, @size, @type, GL_@{TRUE,FALSE}, @{0,16,32,-4}, @{0,16}) ~
  glVertexAttribIPointer(@index, @size, @type, @{0,16,-4}, 0) ~ gl@{Enable,Disable}VertexAttribArray(@index) ~
  glVertexAttribDivisor(@index, @[0,3]) ~ glGetVertexAttrib@{iv,fv}(@index, @property, &value) ~
  glGetVertexAttribiv(@index, @property, &value) ~ glIsVertexArray(a[@[0,1]]) ~
  glGetIntegerv(GL_@{VERTEX_ARRAY,ELEMENT_ARRAY_BUFFER}_BINDING, &value)
call new: glVertexAttribFormat(@index, @size, @type, GL_@{TRUE,FALSE}, @{0,8,1000000}) ~ glVertexAttribBinding(@index, @index) ~
  glBindVertexBuffer(@index, @{b[0],b[1],0,9999}, @{0,16,-4}, @{0,16,-4,1000000}) ~ glVertexBindingDivisor(@index, @[0,3]) ~
  glGetIntegeri_v(GL_VERTEX_BINDING_@{OFFSET,STRIDE,DIVISOR,BUFFER}, @index, &value)
)";

constexpr std::string_view fixed_state = R"(
start:
unit: @(0,1)
capability: GL_@{BLEND,CULL_FACE,DEPTH_TEST,DITHER,POLYGON_OFFSET_FILL,SAMPLE_COVERAGE,SCISSOR_TEST,STENCIL_TEST,FLOAT}
factor: GL_@{ONE,ZERO,SRC_ALPHA,ONE_MINUS_DST_COLOR,CONSTANT_ALPHA,SRC_COLOR,LESS}
function: GL_@{LESS,EQUAL,GEQUAL,NEVER,ALWAYS,KEEP}
face: GL_@{FRONT,BACK,FRONT_AND_BACK,CW}
action: GL_@{KEEP,ZERO,REPLACE,INCR,DECR_WRAP,INVERT,REPLACE,LESS}
state: GL_BLEND_@{SRC_RGB,DST_ALPHA,EQUATION_RGB,EQUATION_ALPHA,COLOR} ~ GL_DEPTH_@{FUNC,WRITEMASK,CLEAR_VALUE,RANGE} ~
  GL_STENCIL_@{,BACK_}@{FUNC,FAIL,PASS_DEPTH_FAIL,PASS_DEPTH_PASS} ~ GL_COLOR_@{WRITEMASK,CLEAR_VALUE} ~ @capability ~
  GL_@{VIEWPORT,SCISSOR_BOX,CULL_FACE_MODE,FRONT_FACE,POLYGON_OFFSET_FACTOR,POLYGON_OFFSET_UNITS,SAMPLE_COVERAGE_VALUE} ~
  GL_@{FRAGMENT_SHADER_DERIVATIVE_HINT,MAX_TEXTURE_SIZE,MAX_VERTEX_ATTRIBS,MAX_UNIFORM_BUFFER_BINDINGS}
query: glGet@{Integerv,Integerv,Floatv,Floatv,Booleanv,Integer64v}(@state, &value)
call: @query ~ @query ~ @query ~ @query ~ @query ~ @query ~ @query ~ @query ~ @query ~ @query ~ @query ~ @query ~
  gl@{Enable,Disable,IsEnabled}(@capability) ~ glBlendFuncSeparate(@factor, @factor, @factor, @factor) ~
  glBlendEquation(GL_@{FUNC_ADD,FUNC_SUBTRACT,MIN,ONE}) ~ gl@{Blend,Clear}Color(@unit, @unit, @unit, @unit) ~
  glDepthFunc(@function) ~ glDepthMask(@[0,1]) ~ glColorMask(@[0,1], @[0,1], 1, @[0,1]) ~
  glStencilFuncSeparate(@face, @function, 0, 255) ~ glStencilOpSeparate(@face, @action, @action, @action) ~
  gl@{Viewport,Scissor}(@[-9,9], @[-9,9], @[-2,40], @[0,40]) ~ glCullFace(@face) ~ glFrontFace(GL_@{CW,CCW,FRONT}) ~
  glPolygonOffset(@(-4,4), @(-4,4)) ~ glSampleCoverage(@(-0.5,1.5), @[0,1]) ~ glLineWidth(@{1.0,0.0,-1.0}) ~
  glHint(GL_@{FRAGMENT_SHADER_DERIVATIVE_HINT,BLEND}, GL_@{NICEST,FASTEST,LESS})
call new: glDepthRangef(@(-0.5,1.5), @unit) ~ glClearDepthf(@(-0.5,1.5))
)";

constexpr std::string_view programs = R"(
version es old: 300 es
version es new: 310 es
version gl old: 330
version gl new: 450
type: float ~ vec2 ~ vec3 ~ vec4 ~ mat2 ~ mat3x2 ~ ivec2 ~ uint ~ bool
storage old:
storage new: layout(std430, binding = 1) buffer Store { @type head; vec2 tail[]; };$layout(binding = 0) uniform atomic_uint counter;$
stored old: 0.0
stored new: tail[1].x + float(atomicCounterIncrement(counter))
start: vs = shader(GL_VERTEX_SHADER, """$#version @version$in vec4 position;$in @{vec2,mat2,float} extra;$
  uniform @type first;$uniform vec2 row[@[2,4]];$uniform float unused;$
  layout(std140) uniform Light { @type tone; @type range[2]; } light@{,[2]};$
  void main() { gl_Position = position + float(extra) + float(first) + row[1].x; }$""")$
  fs = shader(GL_FRAGMENT_SHADER, """$#version @version$precision highp float;$uniform @type second;$uniform sampler2D picture;$
  layout(@{std140,shared}) uniform Paint { @type base; vec3 coat; };$@storage out vec4 color;$
  void main() { color = texture(picture, coat.xy) + float(second) + @stored; }$""")$
  p = program(vs, fs)$fresh = glCreateProgram()$glUseProgram(p)$
program: @{p,p,p,p,p,p,p,p,fresh,vs,9999}
index: @{0,0,1,1,2,3,50}
uniform: "@{first,second,row,row[0],row[1],row[9],unused,picture,coat,Light.tone,Light.range,nothing}"
block: "@{Light,Light[0],Light[1],Paint,light}"
location: glGetUniformLocation(p, "@{first,second,row,row[1],picture,nothing}")
capacity: @{64,64,3,1,0,-1}
interface: GL_@{UNIFORM,UNIFORM,UNIFORM_BLOCK,PROGRAM_INPUT,PROGRAM_OUTPUT,BUFFER_VARIABLE,SHADER_STORAGE_BLOCK} ~
  GL_@{UNIFORM,ATOMIC_COUNTER_BUFFER,UNIFORM_BLOCK,TEXTURE_2D}
property: GL_@{NAME_LENGTH,TYPE,ARRAY_SIZE,OFFSET,BLOCK_INDEX,LOCATION,BUFFER_BINDING,REFERENCED_BY_VERTEX_SHADER,FLOAT}
call: glGetProgramiv(@program, GL_@{LINK_STATUS,ATTACHED_SHADERS,ACTIVE_UNIFORMS,ACTIVE_UNIFORM_MAX_LENGTH,COMPILE_STATUS}, &value) ~
  glGetProgramiv(@program, GL_ACTIVE_@{ATTRIBUTES,ATTRIBUTE_MAX_LENGTH,UNIFORM_BLOCKS,UNIFORM_BLOCK_MAX_NAME_LENGTH}, &value) ~
  glGetShaderiv(@{vs,fs,p,9999}, GL_@{SHADER_TYPE,COMPILE_STATUS,DELETE_STATUS,SHADER_SOURCE_LENGTH,LINK_STATUS}, &value) ~
  glGetActive@{Uniform,Attrib}(@program, @index, @capacity, &length, &size, &type, &name) ~
  glGetUniformLocation(@program, @uniform) ~ glGetUniformIndices(@program, 2, [@uniform, @uniform], &indices) ~
  glGetAttribLocation(@program, "@{position,extra,gl_VertexID,first}") ~ glGetUniformBlockIndex(@program, @block) ~
  glGetActiveUniformsiv(@program, 2, [@index, @index], GL_UNIFORM_@{TYPE,SIZE,OFFSET,BLOCK_INDEX,ARRAY_STRIDE,BLOCK_BINDING}, &values) ~
  glGetActiveUniformBlockiv(@program, @index, GL_UNIFORM_@{BLOCK_BINDING,BLOCK_DATA_SIZE,BLOCK_ACTIVE_UNIFORM_INDICES,TYPE}, &value) ~
  glGetActiveUniformBlockName(@program, @index, @capacity, &length, &name) ~
  glUniformBlockBinding(@program, @index, @{1,5,100000}) ~ glUniform1f(@location, @(-2,2)) ~ glUniform1i(@location, @[0,3]) ~
  glUniform2fv(@location, @{1,2,-1}, [@(-2,2), @(-2,2), @(-2,2), @(-2,2)]) ~ glUniform2f(@location, @(-2,2), 1.0) ~
  glUniformMatrix2fv(@location, 1, GL_@{TRUE,FALSE}, [1.0, 2.0, 3.0, @(-2,2)]) ~
  glGetUniform@{fv,fv,iv}(@program, @location, &value) ~ glGetAttachedShaders(@program, @{2,4,0,-1}, &count, &shaders) ~
  gl@{Attach,Detach}Shader(@{fresh,fresh,vs}, @{vs,fs,p}) ~ glIs@{Program,Shader}(@program)
call new: glGetProgramInterfaceiv(@program, @interface, GL_@{ACTIVE_RESOURCES,MAX_NAME_LENGTH,MAX_NUM_ACTIVE_VARIABLES}, &value) ~
  glGetProgramResourceiv(@program, @interface, @index, 2, [@property, GL_NAME_LENGTH], @{4,4,1,0,-1}, &length, &values) ~
  glGetProgramResourceName(@program, @interface, @index, @capacity, &length, &name) ~
  glGetProgramResource@{Index,Location}(@program, @interface, @uniform) ~ glProgramUniform1f(@program, @location, @(-2,2))
call gl new: glShaderStorageBlockBinding(@program, @index, @{2,100000}) ~
  glGetActiveAtomicCounterBufferiv(@program, @index, GL_@{ATOMIC_COUNTER_BUFFER_BINDING,ATOMIC_COUNTER_BUFFER_DATA_SIZE}, &value)
)";

}  // namespace

std::string random_script(std::uint32_t seed) {
  constexpr std::array areas = {buffers, textures, framebuffers, vertex_arrays, fixed_state, programs, programs};
  constexpr int calls = 40;
  Grammar grammar(seed, 1);
  const bool es = grammar.one_in(2);
  const bool is_new = !grammar.one_in(3);
  grammar.add(areas[grammar.between(0, areas.size() - 1)], {es ? "es" : "gl", is_new ? "new" : "old"});
  const char* context = es ? (is_new ? "es 3.1" : "es 3.0") : (is_new ? "core 4.5" : "core 3.3");
  std::string text = fmt::format("# Made by `refgl generate --seed {}`.\ncontext {}\n", seed, context);
  text += grammar.expand("@start");
  return text + grammar.repeat("@call$", calls);
}

}  // namespace refgl::conformance
