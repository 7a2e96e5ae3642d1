refgl_layer(interp USES refgl_layout refgl_glsl refgl_texel)
