#version 300 \
es
// #version is read before lines are joined, and must be whole on the first line (GLSL ES 3.20 section 3.3).
void main() {}
