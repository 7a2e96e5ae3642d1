refgl_layer(layout USES refgl_types)
