// Objects and their names (OpenGL 4.6 §2.6).
#pragma once

#include <map>
#include <memory>
#include <string>

#include "api/gl.hpp"
#include "api/status.hpp"

namespace refgl::api {

/// A command's definition may take one of these where the C command takes a GLuint.
enum class BufferId : GLuint {};
enum class FeedbackId : GLuint {};
enum class FramebufferId : GLuint {};
enum class PipelineId : GLuint {};
enum class ProgramId : GLuint {};
enum class QueryId : GLuint {};
enum class RenderbufferId : GLuint {};
enum class SamplerId : GLuint {};
enum class ShaderId : GLuint {};
enum class TextureId : GLuint {};
enum class VertexArrayId : GLuint {};

template <typename Id>
concept Name = std::is_same_v<std::underlying_type_t<Id>, GLuint>;

/// Lets fmt print an id.
template <Name Id>
constexpr GLuint format_as(Id id) {
  return static_cast<GLuint>(id);
}

/// A class derived from this has `using Id = ...;` and `static constexpr GLenum identifier`, the enum by which
/// glObjectLabel knows its kind.
struct Object {
  virtual ~Object() = default;

  GLuint name = 0;  ///< It keeps the name after it has been deleted, while something still refers to it.
  GLenum kind = 0;  ///< Its `identifier`.
  std::string label;
};

inline GLuint name_of(const Object* object) { return object ? object->name : 0; }

/// The names in use for one kind of object. A name is in use from glGen* on; its object may come later.
class NameTable {
 public:
  /// Names are given in rising order from 1, so a deleted one is not soon given again.
  GLuint reserve();
  bool in_use(GLuint name) const { return entries_.contains(name); }
  const std::shared_ptr<Object>& at(GLuint name) const;  ///< Null if the name has no object.
  void put(GLuint name, GLenum kind, std::shared_ptr<Object> object);
  void erase(GLuint name) { entries_.erase(name); }
  const std::map<GLuint, std::shared_ptr<Object>>& entries() const { return entries_; }

  /// All of a glGen* command, with its errors.
  Status generate(GLsizei count, GLuint* names);

 private:
  std::map<GLuint, std::shared_ptr<Object>> entries_;
  GLuint last_ = 0;
};

Status check_name_count(GLsizei count);

/// A typed view of a name table: `gl.objects<Texture>()`. Shaders and programs share one table.
template <typename T>
class Objects {
 public:
  using Id = typename T::Id;

  explicit Objects(NameTable& table) : table_(table) {}

  Status generate(GLsizei count, GLuint* names) { return table_.generate(count, names); }
  Id reserve() { return Id{table_.reserve()}; }
  bool in_use(Id id) const { return table_.in_use(static_cast<GLuint>(id)); }
  void erase(Id id) { table_.erase(static_cast<GLuint>(id)); }

  /// Null unless the name has an object of this kind.
  T* get(Id id) const {
    Object* object = table_.at(static_cast<GLuint>(id)).get();
    return object && object->kind == T::identifier ? static_cast<T*>(object) : nullptr;
  }
  std::shared_ptr<T> share(Id id) const {
    return get(id) ? std::static_pointer_cast<T>(table_.at(static_cast<GLuint>(id))) : nullptr;
  }

  /// Makes the object of a name, which need not have been reserved.
  template <typename... Arguments>
  std::shared_ptr<T> create(Id id, Arguments&&... arguments) {
    auto object = std::make_shared<T>(std::forward<Arguments>(arguments)...);
    table_.put(static_cast<GLuint>(id), T::identifier, object);
    return object;
  }

  /// All of a glCreate* command. Each object is made from the arguments.
  template <typename... Arguments>
  Status create_many(GLsizei count, GLuint* names, Arguments&&... arguments) {
    TRY(generate(count, names));
    for (GLsizei i = 0; names && i < count; ++i) create(Id{names[i]}, arguments...);
    return {};
  }

  /// All of a glDelete* command. `unbind` sees each object before it loses its name.
  template <typename Unbind>
  Status delete_many(GLsizei count, const GLuint* names, const Unbind& unbind) {
    TRY(check_name_count(count));
    for (GLsizei i = 0; names && i < count; ++i) {
      if (const std::shared_ptr<T> object = share(Id{names[i]})) unbind(*object);
      erase(Id{names[i]});
    }
    return {};
  }

 private:
  NameTable& table_;
};

}  // namespace refgl::api
