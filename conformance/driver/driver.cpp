#include "conformance/driver/driver.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>

#include "api/introspection.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

constexpr const char* system_egl = "libEGL.so.1";

std::string existing_file(const std::string& driver, const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    throw InputError(fmt::format("cannot load the driver {}: there is no file {}", driver, path.string()));
  }
  return std::filesystem::absolute(path);
}

}  // namespace

Driver driver_named(const std::string& name) {
  if (name == "refgl") return {.name = name};
  if (name == "system") return {.name = name, .library = system_egl};
  if (name == "llvmpipe" || name == "softpipe" || name == "zink") {
    return {.name = name,
            .library = system_egl,
            .environment = {{"LIBGL_ALWAYS_SOFTWARE", "1"}, {"GALLIUM_DRIVER", name}},
            .renderer = name};
  }
  if (constexpr std::string_view prefix = "angle:"; name.starts_with(prefix)) {
    const std::filesystem::path folder = name.substr(prefix.size());
    return {.name = name, .library = existing_file(name, folder / "libEGL.so"), .is_angle = true};
  }
  if (name.ends_with(".json")) {
    return {.name = name,
            .library = system_egl,
            .environment = {{"__EGL_VENDOR_LIBRARY_FILENAMES", existing_file(name, name)}}};
  }
  if (name.find_first_of("/.") == std::string::npos) {
    throw InputError(fmt::format(
        "unknown driver {}: give refgl, system, llvmpipe, softpipe, zink, angle:DIR, a libEGL or a GLVND vendor file",
        name));
  }
  return {.name = name, .library = existing_file(name, name)};
}

std::string refgl_vendor_file() {
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename("refgl_egl.json");
}

void throw_unloadable(const Driver& driver, const std::string& cause, const std::string& log) {
  const std::string first_line = log.substr(0, log.find('\n'));
  throw InputError(fmt::format("cannot load the driver {}: {}{}", driver.name, cause,
                               first_line.empty() ? "" : fmt::format(" ({})", first_line)));
}

GetProcAddress load(const Driver& driver) {
  for (const auto& [variable, value] : driver.environment) setenv(variable.c_str(), value.c_str(), 1);
  if (driver.library.empty()) return api::get_proc_address;
  void* library = dlopen(driver.library.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw DriverError(dlerror());
  void* entry = dlsym(library, "eglGetProcAddress");
  if (entry == nullptr) throw DriverError(fmt::format("{} has no eglGetProcAddress", driver.library));
  return reinterpret_cast<GetProcAddress>(entry);
}

}  // namespace refgl::conformance
