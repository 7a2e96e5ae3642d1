refgl_layer(types USES refgl_base)
refgl_generate(refgl_types profile_tables
  INPUTS ${REFGL_SPEC}/extensions.txt ${REFGL_SPEC}/limits.txt
  OUTPUTS types/extensions.hpp types/limits.hpp types/profile_records.cpp)
