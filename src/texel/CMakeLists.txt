refgl_layer(texel USES refgl_types)

find_file(REFGL_GL_XML gl.xml PATHS /usr/share/khronos-api REQUIRED NO_CMAKE_FIND_ROOT_PATH)
refgl_generate(refgl_texel formats INPUTS ${REFGL_SPEC}/formats.txt ${REFGL_GL_XML}
               OUTPUTS texel/formats.hpp texel/formats.cpp)
refgl_generate(refgl_texel srgb OUTPUTS texel/srgb.cpp)
