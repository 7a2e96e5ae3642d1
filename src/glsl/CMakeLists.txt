refgl_layer(glsl USES refgl_layout)
