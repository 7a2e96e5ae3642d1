refgl_layer(types USES refgl_base)
