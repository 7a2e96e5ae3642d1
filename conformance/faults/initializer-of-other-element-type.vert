#version 330
// There are no conversions between array types (GLSL 3.30 section 4.1.10), so this must not compile.
uniform vec2 corners[] = vec3[](vec3(0.0), vec3(1.0));
void main() {}
