#version 450
// Lines are numbered before they are joined (GLSL 4.60 section 3.2), so `second` has 6 elements.
layout(local_size_x = 1) in;
layout(std430) buffer Block {
  float second[\
    __LINE__];
  float after;
};
void main() { after = second[0]; }
