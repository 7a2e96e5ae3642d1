#include <bit>

#include "tests/spirv/modules.hpp"

using namespace refgl::test;

namespace {

std::uint32_t bits(float value) { return std::bit_cast<std::uint32_t>(value); }

}  // namespace

TEST_CASE("the opcode says whether an integer is signed, whatever its type does") {
  CHECK(results_of({.declarations = "%minus8 = OpConstant %int -8  %big = OpConstant %uint 0xFFFFFFF8", .body = R"(
    %r0 = OpSDiv %uint %big %u2
    %a = OpBitcast %uint %minus8  %r1 = OpUDiv %uint %a %u2
    %r2 = OpShiftRightArithmetic %uint %big %u1
    %r3 = OpShiftRightLogical %uint %minus8 %u4
    %less = OpSLessThan %bool %big %u1  %r4 = OpSelect %uint %less %u1 %u0
    %r5 = OpExtInst %uint %glsl SMin %big %u3
    %r6 = OpBitFieldSExtract %uint %u6 %u1 %u2
    %real = OpConvertSToF %float %big  %r7 = OpBitcast %uint %real)"},
                   8) == Words{0xFFFFFFFC, 0x7FFFFFFC, 0xFFFFFFFC, 0x0FFFFFFF, 1, 0xFFFFFFF8, 0xFFFFFFFF, bits(-8)});
}

TEST_CASE("ordered comparisons fail on a NaN, unordered ones hold, and NMin passes over it") {
  CHECK(results_of({.body = R"(
    %nan = OpFDiv %float %f0 %f0
    %a = OpFOrdNotEqual %bool %nan %f1     %r0 = OpSelect %uint %a %u1 %u0
    %b = OpFUnordEqual %bool %nan %f1      %r1 = OpSelect %uint %b %u1 %u0
    %c = OpFUnordLessThan %bool %nan %f1   %r2 = OpSelect %uint %c %u1 %u0
    %d = OpFUnordLessThan %bool %f2 %f1    %r3 = OpSelect %uint %d %u1 %u0
    %e = OpExtInst %float %glsl NMin %nan %f3        %r4 = OpConvertFToU %uint %e
    %f = OpExtInst %float %glsl NClamp %nan %f2 %f4  %r5 = OpConvertFToU %uint %f)"},
                   6) == Words{0, 1, 1, 0, 3, 2});
}

TEST_CASE("instructions that GLSL lacks compute what SPIR-V defines") {
  CHECK(results_of({.declarations = R"(
    %minus7 = OpConstant %float -7  %third = OpConstant %float 0.333333  %tiny = OpConstant %float -0x1p-15
    %d = OpConstant %double 1.5  %big = OpConstant %uint 0xFFFFFFFF  %Pair = OpTypeStruct %uint %uint)",
                    .body = R"(
    %a = OpFRem %float %minus7 %f4        %r0 = OpBitcast %uint %a
    %b = OpFMod %float %minus7 %f4        %r1 = OpBitcast %uint %b
    %c = OpQuantizeToF16 %float %third    %r2 = OpBitcast %uint %c
    %e = OpQuantizeToF16 %float %tiny     %r3 = OpBitcast %uint %e
    %halves = OpBitcast %uvec2 %d         %r4 = OpVectorExtractDynamic %uint %halves %u1
    %product = OpUMulExtended %Pair %big %u3
    %r5 = OpCompositeExtract %uint %product 0  %r6 = OpCompositeExtract %uint %product 1
    %sum = OpIAddCarry %Pair %big %u3
    %r7 = OpCompositeExtract %uint %sum 0      %r8 = OpCompositeExtract %uint %sum 1)"},
                   9) == Words{bits(-3), bits(1), bits(0x1.554p-2F), 0x80000000, 0x3FF80000, 0xFFFFFFFD, 2, 2, 1});
}

TEST_CASE("the phis of a block take their values at once, and a loop's results outlive it") {
  CHECK(results_of({.body = R"(
    OpBranch %loop
    %loop = OpLabel
    %r0 = OpPhi %uint %u1 %entry %r1 %loop
    %r1 = OpPhi %uint %u2 %entry %r0 %loop
    %turn = OpPhi %uint %u0 %entry %r2 %loop
    %r2 = OpIAdd %uint %turn %u1
    %again = OpULessThan %bool %r2 %u4
    OpLoopMerge %done %loop None
    OpBranchConditional %again %loop %done
    %done = OpLabel)"},
                   3) == Words{2, 1, 4});
}

TEST_CASE("a case falls through, and leaves or continues the loop around its switch") {
  // Turn 0 adds 1 and then 2, turn 1 adds 2, turn 2 continues, turn 3 takes the default and turn 4 leaves. Each turn
  // that reaches the end of the switch doubles the sum.
  CHECK(results_of({.body = R"(
    OpBranch %loop
    %loop = OpLabel
    %r0 = OpPhi %uint %u0 %entry %next %continue
    %r1 = OpPhi %uint %u0 %entry %carried %continue
    OpLoopMerge %done %continue None  OpBranch %choose
    %choose = OpLabel
    OpSelectionMerge %chosen None  OpSwitch %r0 %chosen 0 %zero 1 %one 2 %two 4 %four
    %zero = OpLabel  %first = OpIAdd %uint %r1 %u1  OpBranch %one
    %one = OpLabel  %before = OpPhi %uint %r1 %choose %first %zero  %second = OpIAdd %uint %before %u2  OpBranch %chosen
    %two = OpLabel  OpBranch %continue
    %four = OpLabel  OpBranch %done
    %chosen = OpLabel  %sum = OpPhi %uint %r1 %choose %second %one  %doubled = OpIMul %uint %sum %u2  OpBranch %continue
    %continue = OpLabel  %carried = OpPhi %uint %doubled %chosen %r1 %two  %next = OpIAdd %uint %r0 %u1  OpBranch %loop
    %done = OpLabel)"},
                   2) == Words{4, 32});
}

TEST_CASE("a pointer parameter is the variable itself, and not a copy") {
  CHECK(results_of({.declarations = R"(
    %private = OpTypePointer Private %uint  %local = OpTypePointer Function %uint
    %global = OpVariable %private Private %u1  %Write = OpTypeFunction %uint %private %local %local)",
                    .body = R"(
    %mine = OpVariable %local Function %u2
    %r0 = OpFunctionCall %uint %write %global %mine %mine
    %r1 = OpLoad %uint %global  %r2 = OpLoad %uint %mine)",
                    .functions = R"(
    %write = OpFunction %uint None %Write
    %p = OpFunctionParameter %private  %q = OpFunctionParameter %local  %s = OpFunctionParameter %local
    %start = OpLabel  OpStore %p %u5  OpStore %q %u7
    %x = OpLoad %uint %global  %y = OpLoad %uint %s  %both = OpIMul %uint %x %y
    OpReturnValue %both  OpFunctionEnd)"},
                   3) == Words{35, 5, 7});
}

TEST_CASE("specialization sets constants, what is computed from them, and the lengths of arrays") {
  const ModuleText text{.decorations = "OpDecorate %r0 SpecId 4  OpDecorate %flag SpecId 9  OpDecorate %real SpecId 1",
                        .declarations = R"(
    %r0 = OpSpecConstant %uint 2  %flag = OpSpecConstantFalse %bool  %real = OpSpecConstant %float 1
    %r1 = OpSpecConstantOp %uint IMul %r0 %u3  %r2 = OpSpecConstantOp %uint Select %flag %u7 %u8
    %pair = OpSpecConstantComposite %uvec2 %u0 %u0  %changed = OpSpecConstantOp %uvec2 CompositeInsert %r1 %pair 1
    %r3 = OpSpecConstantOp %uint CompositeExtract %changed 1
    %list = OpTypeArray %uint %r0  %to_list = OpTypePointer Private %list  %to_item = OpTypePointer Private %uint
    %items = OpVariable %to_list Private)",
                        .body = R"(
    %r4 = OpBitcast %uint %real
    %item = OpAccessChain %to_item %items %u4  OpStore %item %u9  %r5 = OpLoad %uint %item)"};
  CHECK(results_of(text, 6) == Words{2, 6, 8, 6, bits(1), 0});
  CHECK(results_of(text, 6, {{4, 5}, {9, 2}, {1, bits(0.5F)}}) == Words{5, 15, 7, 15, bits(0.5F), 9});
}

TEST_CASE("an atomic instruction returns the old value, and compares as its opcode says") {
  CHECK(results_of({.declarations = R"(
    %shared = OpTypePointer Workgroup %uint  %cell = OpVariable %shared Workgroup  %big = OpConstant %uint 0xFFFFFFF0)",
                    .body = R"(
    OpAtomicStore %cell %u1 %u0 %u5
    %r0 = OpAtomicIDecrement %uint %cell %u1 %u0
    %r1 = OpAtomicCompareExchange %uint %cell %u1 %u0 %u0 %u9 %u4
    %r2 = OpAtomicSMin %uint %cell %u1 %u0 %big
    %r3 = OpAtomicISub %uint %cell %u1 %u0 %u2
    %r4 = OpAtomicLoad %uint %cell %u1 %u0)"},
                   5) == Words{5, 4, 9, 0xFFFFFFF0, 0xFFFFFFEE});
}

TEST_CASE("a depth lookup may give the level that GLSL cannot") {
  const GlContext gl;
  glUseProgram(program_of_modules({{GL_COMPUTE_SHADER, assembled({.decorations = R"(
    OpDecorate %depths Binding 0  OpMemberDecorate %Out 0 Offset 0  OpDecorate %Out BufferBlock
    OpDecorate %out Binding 0)",
                                                                  .declarations = R"(
    %Image = OpTypeImage %float 2D 0 1 0 1 Unknown  %Sampler = OpTypeSampledImage %Image
    %to_sampler = OpTypePointer UniformConstant %Sampler  %depths = OpVariable %to_sampler UniformConstant
    %Out = OpTypeStruct %vec2  %to_out = OpTypePointer Uniform %Out  %out = OpVariable %to_out Uniform
    %origin = OpConstantNull %vec4  %half = OpConstant %float 0.5)",
                                                                  .body = R"(
    %sampler = OpLoad %Sampler %depths
    %a = OpImageSampleDrefExplicitLod %float %sampler %origin %half Lod %f0
    %b = OpImageSampleDrefExplicitLod %float %sampler %origin %half Lod %f1
    %both = OpCompositeConstruct %vec2 %a %b  %whole = OpCompositeConstruct %Out %both  OpStore %out %whole)"})}}));
  const GLuint texture = one_name(glGenTextures);
  glBindTexture(GL_TEXTURE_2D_ARRAY, texture);
  glTexStorage3D(GL_TEXTURE_2D_ARRAY, 2, GL_DEPTH_COMPONENT32F, 2, 2, 1);
  const float far = 1;
  glClearTexImage(texture, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &far);
  glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
  CHECK(dispatched({7, 7}) == Words{bits(0), bits(1)});
}

TEST_CASE("a compute shader gives the same bits as GLSL and as glslang's SPIR-V") {
  const std::string source = R"(
    layout(local_size_x = 4) in;
    struct Part { vec3 v; float w[2]; };
    layout(binding = 0, std430) buffer Data { layout(row_major) mat2x3 m; Part parts[2]; uint count; uint words[]; };
    shared float common_sum[4];
    uint next = gl_LocalInvocationIndex * 32u;
    void put(float x) { words[next++] = floatBitsToUint(x); }
    void put(vec3 v) { for (int i = 0; i < 3; ++i) put(v[i]); }
    float split(float x, out int exponent, inout Part part) { part.w[1] += x; return frexp(x, exponent); }
    void main() {
      const float x = float(gl_LocalInvocationID.x) + 0.37;
      Part part = parts[gl_LocalInvocationIndex & 1u];
      int exponent;
      put(split(x, exponent, part));
      put(float(exponent) + part.w[1]);
      put(m * vec2(x, 1) + part.v.zxy);
      put(inverse(mat3(x) + outerProduct(vec3(1, x, 2), vec3(x, 3, 1)))[1]);
      put(refract(normalize(vec3(x, 1, 2)), vec3(0, 0, -1), 0.7));
      put(vec3(sin(x), atan(x, 0.3), pow(x, 1.7)));
      put(float(sqrt(double(x)) / 3.0lf));
      put(vec3(unpackUnorm4x8(bitfieldReverse(packHalf2x16(vec2(x, -x))))));
      put(mix(vec3(x), vec3(9), greaterThan(vec3(x), vec3(1, 2, 3))));
      int turns = 0;
      do {
        switch (turns + int(x)) {
          case 1: continue;
          case 2: put(2.0);
          default: put(-1.0); break;
          case 4: turns += 2;
        }
      } while (++turns < 4 && x > 1.0);
      common_sum[gl_LocalInvocationIndex] = x;
      barrier();
      put(common_sum[3u - gl_LocalInvocationIndex] + float(atomicAdd(count, uint(words.length()))));
    })";
  const GlContext gl;
  Words contents(170);
  for (std::size_t i = 0; i < 22; ++i) contents[i] = bits(0.3F * static_cast<float>(i));
  glUseProgram(program_of("460", {{GL_COMPUTE_SHADER, source}}));
  const Words expected = dispatched(contents);
  CHECK(expected != contents);
  glUseProgram(program_of_modules({{GL_COMPUTE_SHADER, compiled_by_glslang("comp", source)}}));
  CHECK(dispatched(contents) == expected);
}

TEST_CASE("values pass through all five stages of a draw, and into transform feedback") {
  const GlContext gl;
  const GLuint program = program_of_modules({{GL_VERTEX_SHADER, compiled_by_glslang("vert", R"(
    layout(location = 1) out vec4 tint;
    void main() { tint = vec4(0.2, 0, 0, 1); gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); })")},
                                             {GL_TESS_CONTROL_SHADER, compiled_by_glslang("tesc", R"(
    layout(vertices = 3) out;
    layout(location = 1) in vec3 given[];
    layout(location = 0) patch out Patch { float red; } shared_part;
    void main() {
      gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
      shared_part.red = given[2].r;
      gl_TessLevelOuter = float[](1, 1, 1, 1);
      gl_TessLevelInner[0] = 1;
    })")},
                                             {GL_TESS_EVALUATION_SHADER, compiled_by_glslang("tese", R"(
    layout(triangles) in;
    layout(location = 0) patch in Other { float value; };
    layout(location = 2, component = 2) out vec2 pair;
    void main() {
      gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
      pair = vec2(value, 0.4);
    })")},
                                             {GL_GEOMETRY_SHADER, compiled_by_glslang("geom", R"(
    layout(triangles) in;
    layout(triangle_strip, max_vertices = 3) out;
    layout(location = 2, component = 2) in vec2 pairs[];
    layout(location = 0, xfb_offset = 4, xfb_stride = 16) flat out vec3 color;
    void main() {
      for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; color = vec3(pairs[i], 0.6); EmitVertex(); }
    })")},
                                             {GL_FRAGMENT_SHADER, compiled_by_glslang("frag", R"(
    layout(location = 0) flat in vec3 shade;
    layout(location = 0) out vec4 result;
    void main() { if (gl_FragCoord.x < 1) discard; result = vec4(shade, dFdx(gl_FragCoord.x)); })")}});
  REQUIRE_THAT(program_log(program), Catch::Equals(""));
  glUseProgram(program);
  new_bound_vertex_array();
  glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, zeroed_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, 48));
  glBeginTransformFeedback(GL_TRIANGLES);
  glDrawArrays(GL_PATCHES, 0, 3);
  glEndTransformFeedback();
  CHECK_NO_ERROR();
  CHECK(pixel_at(0, 0) == Rgba{0, 0, 0, 0});
  CHECK(pixel_at(1, 0) == Rgba{51, 102, 153, 255});
  CHECK(buffer_contents<float>(GL_TRANSFORM_FEEDBACK_BUFFER, 6) == std::vector<float>{0, 0.2F, 0.4F, 0.6F, 0, 0.2F});
}
