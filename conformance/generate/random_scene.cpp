// Scenes that draw or compute with random shaders and state.
#include <fmt/core.h>

#include "conformance/generate/grammar.hpp"
#include "conformance/generate/random_blocks.hpp"
#include "conformance/generate/random_input.hpp"

namespace refgl::conformance {
namespace {

/// Every float lies in [-1, 1] and every int in [0, 255], so each operation is within its domain, and errors grow
/// slowly. A uint may have any value. Floats decide few branches, and become no integers. In GLSL ES a
/// count of bits is lowp, so it meets a highp value before any arithmetic.
constexpr std::string_view code = R"(
f_leaf: f@[0,2] ~ f@[0,2] ~ v@[0,1].@{x,y,z,w} ~ (@(-1,1)) ~ table[@[0,3]] ~ pair.weight ~ gain ~ weights[@[0,2]]
f: ((@f + @f) * 0.5) ~ ((@f - @f) * 0.5) ~ (@f * @f) ~ (-@f) ~ abs(@f) ~ @{min,max}(@f, @f) ~ mix(@f, @f, abs(@f)) ~
  clamp(@f * 1.5, -1.0, 1.0) ~ @{sin,cos}(@f * 2.0) ~ sqrt(@f * 0.25 + 0.5) ~ inversesqrt(@f + 2.5) ~
  @{exp,exp2}(@f - 1.25) ~ @{log,log2}(@f * 0.25 + 1.5) ~ pow(@f * 0.25 + 0.5, @f + 1.5) ~ (@f / (@f + 2.5)) ~
  smoothstep(-1.0, 1.0, @f) ~ (dot(@v, @v) * 0.25) ~ (length(@v + 2.0) * 0.125) ~ (@v).@{x,y,z,w} ~ (@v)[@i & 3] ~
  (@b ? @f : @f) ~ (float(@i) / 256.0) ~ (float(@u >> 24) / 256.0) ~ table[@i & 3] ~ weights[@i % 3] ~ atan(@f) ~
  (determinant(mat2(@v)) * 0.5) ~ fract(float(@i) * 0.375) ~ (floor(float(@i) * 0.25) / 64.0) ~ float(@b) ~
  blend(@f, @v, @i) ~ step(127.5, float(@i)) ~ sign(float(@i) - 127.5) ~ (tan(@f * 0.5)) ~ tanh(@f + 2.0)
f fused: fma(@f * 0.5, @f, @f * 0.5)
f modern: ldexp(@f, -(@i & 3))
v_leaf: v@[0,1] ~ v@[0,1].@{wzyx,yxwz,xxzz,zwxy} ~ vec4(@(-1,1), @(-1,1), @(-1,1), @(-1,1)) ~ pair.tone ~ paint
v: vec4(@f, @f, @f, @f) ~ vec4((@v).@{xy,wz,yy}, @f, @f) ~ (@v * @v) ~ (@v * @f) ~ ((@v + @v) * 0.5) ~ abs(@v) ~
  @{min,max}(@v, @v) ~ mix(@v, @v, abs(@f)) ~ mix(@v, @v, bvec4(@b, @b, true, false)) ~ (turn * @v * 0.25) ~
  (@v * turn * 0.25) ~ normalize(@v + vec4(2.5, 0.0, 0.0, 0.0)) ~ vec4(cross((@v).xyz, (@v).zwx) * 0.5, @f) ~
  transpose(turn)[@i & 3] ~ (outerProduct(@v, @v)[@[0,3]]) ~ (@b ? @v : @v) ~ sin(@v) ~
  (reflect(@v, vec4(0.5)) * 0.5) ~ textureLod(picture, (@v).xy * 0.5 + 0.5, @{0.0,0.0,1.0,0.75}) ~
  texelFetch(picture, ivec2(@i, @i) & 7, 0)
v modern: unpackUnorm4x8(@u) ~ unpackSnorm4x8(@u)
i_leaf: i@[0,1] ~ i@[0,1] ~ @[0,255] ~ pair.count ~ steps
i: ((@i + @i) & 255) ~ ((@i * @i) & 255) ~ (@i / (@i | 1)) ~ (@i % (@i | 1)) ~ abs(@i - @i) ~ (@i >> @[0,4]) ~
  (@i @{^,&,|} @i) ~ @{min,max}(@i, @i) ~ int(@u >> 24) ~ (@b ? @i : @i) ~ (~@i & 255) ~ (((@i - @i) >> 1) & 255) ~
  clamp(@i - 64, 0, 128) ~ (sign(@i - @i) + 1) ~ int(@b) ~ ivec3(@i, @i, @i)[@i % 3]
i modern: (bitCount(@u) ^ steps) ~ ((@{findMSB,findLSB}(@u) + 1) ^ steps) ~ ((findMSB(@i - 128) + 1) ^ steps) ~
  (bitfieldExtract(int(@u), @[0,24], @[0,8]) & 255)
u_leaf: u0 ~ u0 ~ @[0,99999]u ~ @{0x9E3779B9u,0x80000000u,0xFFFFFFFFu,0x7FFFFFFFu} ~ uint(i@[0,1])
u: (@u @{+,-,*,*,^,&,|} @u) ~ (@u @{<<,>>} (@i & 31)) ~ (@u @{/,%} (@u | 1u)) ~ (~@u) ~ @{min,max}(@u, @u) ~
  uint(@i - @i) ~ (@b ? @u : @u) ~ (@u * 0x85EBCA6Bu)
u modern: bitfieldReverse(@u) ~ bitfieldExtract(@u, @i & 15, @[0,16]) ~ bitfieldInsert(@u, @u, @[0,16], @i & 15)
b_leaf: ((i@[0,1] & @{1,2,4,8}) == 0) ~ (i@[0,1] < @[4,60]) ~ (u0 > 0x80000000u)
b: (@i @{<,<=,>,>=,==,!=} @i) ~ (@u @{<,>=} @u) ~ (@b @{&&,||,^^} @b) ~ (!@b) ~ (@f_leaf > @(-0.5,0.5) + 0.005) ~
  @{any,all}(lessThan(ivec2(@i, @i), ivec2(@i)))
statement_leaf: f@[0,2] = @f;$ ~ v@[0,1] = @v;$ ~ i@[0,1] = @i;$ ~ u0 = @u;$
statement: @statement_leaf ~ @statement_leaf ~ @statement_leaf ~ v@[0,1].@{xz,wy,yx} = (@v).zw;$ ~ f@[0,2] *= @f;$ ~
  table[@i & 3] = @f;$ ~ v@[0,1][@i & 3] = @f;$ ~ pair = Pair(@f, @v, @i);$ ~ u0 @{+=,^=,*=} @u;$ ~
  exchange(f@[0,2], v@[0,1], i@[0,1]);$ ~ if (@b) {$@statement@statement}$ ~ if (@b) {$@statement} else {$@statement}$ ~
  for (int n = 0; n < (@i & 3); ++n) {$@statement@jump i1 = (i1 + n) & 255;$}$ ~
  for (int n = @[1,4]; n > 0; --n) {$@jump@statement table[n - 1] = @f;$}$ ~
  {$int n = 0;$do {$@statement} while (++n < 3 && @b);$}$ ~
  switch (@i & 3) {$case 0:$@statement break;$case 2:$@statement default:$@statement}$
statement modern: {$uint high, low;$umulExtended(@u, @u, high, low);$u0 = high ^ low;$}$ ~
  {$uint carry;$uint sum = @{uaddCarry,usubBorrow}(@u, @u, carry);$u0 = sum + carry;$}$
jump: if (@b) @{break,continue};$ ~ @statement_leaf
body: @statement@statement@statement ~ @statement@statement@statement@statement@statement
precision es: precision highp float;$precision highp int;$precision highp sampler2D;$
precision desktop:
common: @precision
  layout(std140@order) uniform Settings { mat4 turn; float gain; vec4 paint; float weights[3]; int steps; };$
  uniform sampler2D picture;$
  struct Pair { float weight; vec4 tone; int count; };$
  float blend(float a, vec4 b, int c) {$if (c > @[8,200]) return a * b.@{x,y,z,w};$
  for (int n = 0; n < 3; ++n) {$a = (a + b[n]) * 0.5;$if (((c >> n) & 1) == 1) return -a;$}$return a;$}$
  void exchange(inout float a, inout vec4 b, out int c) {$float old = a;$a = b.y;$b = vec4(b.zwx, old);$c = @[0,255];$}$
locals: float f0 = v0.x, f1 = v1.y, f2 = gain;$
  float table[4] = float[4](v0.y, v1.z, @(-1,1), v0.w);$
  Pair pair = Pair(v1.x, v0.wzyx, i1);$
  uint u0 = uint(i0 * 256 + i1) * 0x9E3779B9u;$
mixed_results: (v0 + v1 + vec4(f0, f1, f2, table[i0 & 3]) + vec4(uvec4(i0, i1, u0 >> 24, u0 & 255u)) / 256.0) * 0.25
)";

constexpr std::string_view stages = R"(
vertex: @common uniform vec2 shift;$in vec4 position;$in vec4 tint;$in int code;$
  out vec4 shade;$out vec2 place;$flat out int label;$
  void main() {$vec4 v0 = tint, v1 = vec4(position.xyz * 0.5, 1.0);$int i0 = code, i1 = gl_VertexID + gl_InstanceID;$
  @locals@statement@statement
  shade = (tint + @mixed_results) * 0.5;$place = position.xy * @(0.25,1.5) + tint.xy * 0.25;$label = (code + i1) & 255;$
  gl_Position = vec4(position.xy + shift + float(gl_InstanceID) * 0.25, position.z, 1.0) * position.w;$
  gl_PointSize = @{1.0,3.0,4.0};$}$
fragment: @common in vec4 shade;$in vec2 place;$flat in int label;$out vec4 color;$
  void main() {$vec4 v0 = shade, v1 = @lookup;$int i0 = @cell, i1 = label;$@locals@body@ending
  color = 0.5 + shade * 0.25 + @mixed_results * 0.75;$color.a += float(label & 1) * 0.125;$}$
lookup: texture(picture, place) ~ texture(picture, place) ~ texture(picture, place, @(-1,1)) ~
  textureOffset(picture, place, ivec2(@[-3,3], @[-3,3])) ~ textureProj(picture, vec3(place, 2.0)) ~
  textureGrad(picture, place, vec2(@(0.125,0.5), 0.0), vec2(0.0, @(0.125,0.5))) ~
  clamp(vec4(dFdx(place), dFdy(place)) * 4.0, -1.0, 1.0) ~ vec4(gl_FragCoord.xy / 64.0, gl_FragCoord.z, gl_FrontFacing)
lookup modern: textureGather(picture, place, @[0,3])
cell: int(gl_FragCoord.x) ~ int(gl_FragCoord.y) ~ int(gl_FragCoord.x) / 4 + int(gl_FragCoord.y) / 4 * 16
ending: @statement_leaf ~ @statement_leaf ~ if ((i0 & 7) == @[0,7]) discard;$ ~ gl_FragDepth = 0.5 + shade.z * 0.25;$
compute: @common layout(local_size_x = 4, local_size_y = 4) in;$
  layout(rgba8, binding = 1) uniform writeonly highp image2D canvas;$
  layout(binding = 0) uniform atomic_uint counter;$
  struct Result { vec4 tone; uint word; float weight; };$
  layout(@{std140,std430}, binding = 0) buffer Results { uint sum; int most; uint bits; Result results[]; };$
  shared vec4 tones[16];$shared uint words[16];$
  void main() {$uint me = gl_LocalInvocationIndex;$ivec2 at = ivec2(gl_GlobalInvocationID.xy);$
  vec4 v0 = vec4(vec2(at) / 8.0, gain, 0.5), v1 = paint;$int i0 = at.x + 8 * at.y, i1 = int(me);$@locals@body
  tones[me] = v0;$words[me] = u0;$memoryBarrierShared();$barrier();$
  v1 = tones[me ^ @[1,15]u];$u0 += words[(me + @[1,15]u) & 15u];$@statement@statement
  atomicAdd(sum, u0);$atomicMax(most, i0);$@{atomicXor,atomicOr}(bits, u0);$
  if ((i1 & 1) == 0) atomicCounterIncrement(counter);$
  results[at.x + 8 * at.y] = Result(v1, u0, @f);$imageStore(canvas, at, 0.5 + @mixed_results * 0.5);$}$
)";

constexpr std::string_view commands = R"(
color: @(0,1) @(0,1) @(0,1) @(0,1)
signed: @(-1,1) @(-1,1) @(-1,1) @(-1,1)
settings: uniform mat4 turn @signed @signed @signed @signed$uniform float gain @(-1,1)$uniform vec4 paint @signed$
  uniform float weights[0] @(-1,1)$uniform float weights[1] @(-1,1)$uniform float weights[2] @(-1,1)$
  uniform int steps @[0,255]$
texture: @texels@wrap texparameter 2D mag @{nearest,linear}$
texels: texture quads 0 0 (@{8,16} @{8,16}) (@[1,4] @[1,4]) @color @color @color @color$generate mipmap 2D$@minify ~
  texture quads 0 0 (@[8,13] @[8,13]) (@[1,4] @[1,4]) @color @color @color @color$texparameter 2D min @{nearest,linear}$ ~
  texture miptree 0$@minify ~ texture rgbw 0 (8, 8)$
minify: texparameter 2D min @{nearest,linear}_mipmap_@{nearest,linear}$
wrap: texparameter 2D wrap_s @mode$texparameter 2D wrap_t @mode$
mode: repeat ~ mirrored_repeat ~ clamp_to_edge
mode desktop: clamp_to_border
comparison: GL_@{LESS,LEQUAL,GREATER,GEQUAL,ALWAYS,NOTEQUAL}
factor: GL_@{ONE,ZERO,SRC_ALPHA,ONE_MINUS_SRC_ALPHA,DST_COLOR,ONE_MINUS_DST_ALPHA,SRC_COLOR,CONSTANT_COLOR,CONSTANT_ALPHA}
action: GL_@{KEEP,REPLACE,INCR,DECR_WRAP,INVERT,ZERO}
state: enable GL_BLEND$blend func @factor @factor$blend color @color$ ~ enable GL_BLEND$blend func GL_SRC_ALPHA @factor$ ~
  blend equation GL_@{FUNC_ADD,FUNC_SUBTRACT,FUNC_REVERSE_SUBTRACT,MIN,MAX}$ ~ disable GL_BLEND$ ~
  enable GL_DEPTH_TEST$depthfunc GL_@{LESS,LEQUAL,GREATER,ALWAYS}$ ~ enable GL_DEPTH_TEST$ ~ depth mask @[0,1]$ ~
  enable GL_STENCIL_TEST$stencil func @comparison @[0,3] @{255,3,1}$stencil op @action @action @action$ ~
  enable GL_SCISSOR_TEST$scissor @[0,20] @[0,20] @[24,60] @[24,60]$ ~ disable GL_SCISSOR_TEST$ ~
  viewport @[-8,8] @[-8,8] @[48,72] @[48,72]$ ~ color mask 1 @[0,1] @[0,1] @[0,1]$ ~
  enable GL_CULL_FACE$frontface @{cw,ccw}$ ~ @texture ~ uniform float gain @(-1,1)$ ~
  uniform vec2 shift @(-0.25,0.25) @(-0.25,0.25)$
state desktop: provoking vertex @{first,last}$ ~ enable GL_DEPTH_CLAMP$
format: GL_@{RGBA8,RGB10_A2,RGBA8}
format es: GL_SRGB8_ALPHA8
format desktop: GL_@{RGBA16F,RGBA32F,RGBA16}
point_size es:
point_size desktop: enable GL_PROGRAM_POINT_SIZE$
)";

/// The corners of a convex quadrilateral, one in each quadrant about its centre, so that no triangle is a sliver.
std::string quadrilateral(Grammar& grammar) {
  const int x = grammar.between(-150, 150);
  const int y = grammar.between(-150, 150);
  const int size = grammar.between(50, 130);
  const int turn = grammar.one_in(2) ? 1 : -1;
  const bool has_perspective = grammar.one_in(2);
  const int depth = grammar.one_in(8) ? 300 : 200;  // Of 256: beyond that the near and far planes clip.
  std::string rows;
  for (const auto& [right, up] : {std::pair{1, 1}, {-1, 1}, {-1, -1}, {1, -1}}) {
    const int across = grammar.between(size, size * 3 / 2);
    const int along = grammar.between(size, size * 3 / 2);
    const int z = grammar.between(-depth, depth);
    rows += fmt::format("{} {} {} ", (x + right * across) / 256.0, (y + turn * up * along) / 256.0, z / 256.0);
    rows += grammar.expand(has_perspective ? "@(0.5,2)  @signed  @[0,255]$" : "1  @signed  @[0,255]$");
  }
  return rows;
}

std::string draw_of(Grammar& grammar, int first) {
  const int kind = grammar.between(0, 15);
  if (kind == 0) return fmt::format("draw arrays GL_POINTS {} 4\n", first);
  if (kind == 1) return fmt::format("draw arrays instanced GL_TRIANGLES {} 3 3\n", first);
  if (kind < 5) return fmt::format("draw arrays GL_TRIANGLES {} 3\n", first);
  return fmt::format("draw arrays GL_TRIANGLE_{} {} 4\n", kind < 8 ? "STRIP" : "FAN", first);
}

std::string drawing(Grammar& grammar) {
  std::string text = "SIZE 64 64\ndepthbuffer\n\n[vertex shader]\n" + indented(grammar.expand("@vertex"));
  text += "\n[fragment shader]\n" + indented(grammar.expand("@fragment"));
  text += "\n[vertex data]\nposition/float/vec4 tint/float/vec4 code/int/int\n";
  const int draws = grammar.between(2, 5);
  for (int i = 0; i < draws; ++i) text += quadrilateral(grammar);

  const int target = grammar.between(0, 9);
  text += "\n[test]\n";
  if (target == 0) text += "fb ms GL_RGBA8 64 64 4\n";
  if (target == 1 || target == 2) text += grammar.expand("texture storage 1 2D @format (1 64 64)$fb tex 2d 1$");
  text +=
      grammar.expand("clear color @color$clear depth @(0.5,1)$clear stencil @[0,3]$clear$@point_size@settings@texture");
  for (int i = 0; i < draws; ++i) {
    text += grammar.repeat("@state", grammar.between(0, 3));
    text += draw_of(grammar, 4 * i);
  }
  if (target == 0) text += "disable GL_SCISSOR_TEST\nfb draw winsys\nblit color nearest\nfb winsys\n";
  return text;
}

std::string computing(Grammar& grammar) {
  const std::string shader = indented(grammar.expand("@compute"));
  return "\n[compute shader]\n" + shader +
         grammar.expand(
             "$[test]$texture storage 1 2D GL_RGBA8 (1 8 8)$image texture 1 GL_RGBA8$@settings@texture "
             "atomic counters 1$ssbo 0 2064$compute 2 2 1$fb tex 2d 1$");
}

/// Stores a value of its own in each member of a random storage block, so that the buffer shows where each one lies.
std::string storing(Grammar& grammar, bool es) {
  RandomBlock block;
  while (!block.is_buffer) block = random_block(grammar.between(0, 999999), es);
  std::string stores;
  int value = 0;
  for (const ExpectedMember& member : block.members) {
    if (member.type.starts_with('b')) continue;  // Any value but 0 may stand for true.
    std::string name = block.instance.empty() ? member.name : block.instance + member.name.substr(block.name.size());
    if (member.array_size > 1) name.replace(name.size() - 2, 1, std::to_string(member.array_size - 1));
    const std::size_t size = member.type.find_first_of("234");
    const int components = size == std::string::npos
                               ? 1
                               : (member.type[size] - '0') * (member.matrix_stride > 0 ? member.type.back() - '0' : 1);
    std::string values;
    for (int i = 0; i < components; ++i) values += fmt::format("{}{}", i == 0 ? "" : ", ", ++value);
    stores += fmt::format("  {} = {}({});\n", name, member.type, values);
  }
  return fmt::format(
      "SIZE 1 1\n\n[compute shader]\nlayout(local_size_x = 1) in;\n{}void main() {{\n{}}}\n\n[test]\n"
      "ssbo 0 {}\ncompute 1 1 1\n",
      block.declaration, stores, block.end + 256);
}

}  // namespace

std::string random_scene(std::uint32_t seed) {
  Grammar grammar(seed, 2);
  const int kind = grammar.between(0, 9);
  const bool stores = kind == 0, computes = kind == 1 || kind == 2;
  const bool es = !grammar.one_in(3);
  const bool is_modern = stores || computes || grammar.one_in(3);
  const std::set<std::string> tags = {es ? "es" : "desktop", is_modern ? "modern" : "classic",
                                      is_modern && !es ? "fused" : "unfused"};
  for (const std::string_view productions : {code, stages, commands}) grammar.add(productions, tags);
  // Both stages must declare the block alike.
  grammar.add(grammar.one_in(3) ? "order: , row_major" : "order:");

  const char* version = es ? (is_modern ? "3.1" : "3.0") : (is_modern ? "4.5" : "3.3");
  const std::string body = stores     ? storing(grammar, es)
                           : computes ? "SIZE 8 8\n" + computing(grammar)
                                      : drawing(grammar);
  return fmt::format("# Made by `refgl generate --seed {0}`.\n[require]\nGL {1}>= {2}\nGLSL {1}>= {2}0\n{3}", seed,
                     es ? "ES " : "", version, body);
}

}  // namespace refgl::conformance
