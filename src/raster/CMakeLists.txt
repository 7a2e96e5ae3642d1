refgl_layer(raster USES refgl_interp)
