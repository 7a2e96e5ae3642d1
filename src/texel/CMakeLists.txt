refgl_layer(texel USES refgl_types)
