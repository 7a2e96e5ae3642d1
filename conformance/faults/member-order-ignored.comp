#version 450
// A member's matrix order overrides its block's (GLSL 4.60 section 4.4.5). Two columns take 32 bytes, so `after` may
// start there; four rows would take 64.
layout(local_size_x = 1) in;
layout(std140, row_major) buffer Block {
  layout(column_major) mat2x4 columns;
  layout(offset = 32) float after;
};
void main() { after = columns[0][0]; }
