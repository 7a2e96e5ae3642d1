#version 310 es
// Of a top-level array of structures only the first element is listed (OpenGL ES 3.2 section 7.3.1.1).
layout(local_size_x = 1) in;
struct Cell { vec4 weight; };
layout(std430) buffer Grid { Cell cells[3]; Cell spares[2]; };
void main() { cells[0].weight = spares[0].weight; }
