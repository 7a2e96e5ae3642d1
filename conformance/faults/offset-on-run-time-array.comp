#version 450
// Any member of a std430 block may have an offset (GLSL 4.60 section 4.4.5).
layout(local_size_x = 1) in;
layout(std430) buffer List { layout(offset = 16) float items[]; };
void main() { items[0] = 1.0; }
