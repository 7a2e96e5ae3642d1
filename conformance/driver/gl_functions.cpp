#include "conformance/driver/gl_functions.hpp"

#include <stdexcept>
#include <string>

namespace refgl::conformance {
namespace {

[[noreturn]] void throw_missing(const std::string& name) { throw std::runtime_error("the driver has no " + name); }

template <typename Result, typename... Parameters>
void load_command(Result (*&pointer)(Parameters...), void (*address)()) {
  pointer = reinterpret_cast<Result (*)(Parameters...)>(address);
  if (pointer == nullptr) pointer = [](Parameters...) -> Result { throw_missing("command for this"); };
}

}  // namespace

Gl::Gl(GetProcAddress get_proc_address) : get_proc_address(get_proc_address) {
#define REFGL_LOAD(name) load_command(name, get_proc_address("gl" #name));
  REFGL_GL_FUNCTIONS(REFGL_LOAD)
#undef REFGL_LOAD
}

void (*Gl::find(const char* name) const)() {
  const auto address = get_proc_address(name);
  if (address == nullptr) throw_missing(name);
  return address;
}

GLint Gl::integer(GLenum name) const {
  GLint value = 0;
  GetIntegerv(name, &value);
  return value;
}

}  // namespace refgl::conformance
