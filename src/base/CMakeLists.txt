refgl_layer(base USES fmt::fmt Boost::headers hwy::hwy Threads::Threads)
target_include_directories(refgl_base PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include ${REFGL_GENERATED})

file(GLOB rule_tables CONFIGURE_DEPENDS ${REFGL_SPEC}/rules/*.txt)
list(TRANSFORM rule_tables REPLACE ".*/(.*)\\.txt" "base/rules/\\1.hpp" OUTPUT_VARIABLE rule_headers)
refgl_generate(refgl_base rules INPUTS ${rule_tables} OUTPUTS ${rule_headers} base/all_rules.cpp)
refgl_generate(refgl_base operations INPUTS ${REFGL_SPEC}/operations.txt OUTPUTS base/operations.hpp)
