#version 450
// The greater of `align` and the base alignment holds (GLSL 4.60 section 4.4.5), so `after` starts at 32.
layout(local_size_x = 1) in;
layout(std430) buffer Block {
  float first;
  layout(align = 4) vec4 wide;
  layout(align = 4) float after;
};
void main() { wide = vec4(first); }
