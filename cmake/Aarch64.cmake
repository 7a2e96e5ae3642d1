# A toolchain file for Debian's cross compiler. REFGL_SYSROOT, in the environment, is a folder in which the arm64
# packages of the libraries are unpacked; tools/same-bits makes one.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_LIBRARY_ARCHITECTURE aarch64-linux-gnu)
set(CMAKE_FIND_ROOT_PATH $ENV{REFGL_SYSROOT})
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_EXE_LINKER_FLAGS_INIT "-Wl,-rpath-link,$ENV{REFGL_SYSROOT}/usr/lib/aarch64-linux-gnu:$ENV{REFGL_SYSROOT}/lib/aarch64-linux-gnu")
