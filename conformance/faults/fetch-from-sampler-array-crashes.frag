#version 300 es
// A constant index into an array of samplers is valid (GLSL ES 3.20 section 4.1.7.1).
uniform highp sampler2D pictures[2];
out highp vec4 color;
void main() { color = texelFetch(pictures[0], ivec2(0), 0); }
