refgl_layer(api USES refgl_raster)
