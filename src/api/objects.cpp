#include "api/objects.hpp"

#include "base/rules/commands.hpp"

namespace refgl::api {

GLuint NameTable::reserve() {
  do {
    ++last_;
  } while (last_ == 0 || in_use(last_));
  entries_[last_];
  return last_;
}

const std::shared_ptr<Object>& NameTable::at(GLuint name) const {
  static const std::shared_ptr<Object> none;
  const auto found = entries_.find(name);
  return found == entries_.end() ? none : found->second;
}

void NameTable::put(GLuint name, GLenum kind, std::shared_ptr<Object> object) {
  if (object) {  // Without one, the name is only reserved.
    object->name = name;
    object->kind = kind;
  }
  entries_[name] = std::move(object);
}

Status check_name_count(GLsizei count) {
  REQUIRE(count >= 0, rule::count_not_negative, "n", count);
  return {};
}

Status NameTable::generate(GLsizei count, GLuint* names) {
  TRY(check_name_count(count));
  for (GLsizei i = 0; names && i < count; ++i) names[i] = reserve();
  return {};
}

}  // namespace refgl::api
