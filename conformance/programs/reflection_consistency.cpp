// What a driver's lists of resources must satisfy among themselves, whatever it chose.
#include <algorithm>
#include <map>
#include <set>

#include "conformance/programs/findings.hpp"
#include "conformance/programs/reflection_verdict.hpp"

namespace refgl::conformance {
namespace {

using layout::Interface;

struct ByteRun {
  std::int64_t begin, end;
  const ListedResource* member;
};

/// The vectors of a member, in the first element of its top-level array. Of a long array, only the ends.
void add_runs(const ListedResource& member, std::vector<ByteRun>& runs) {
  constexpr int elements_at_each_end = 64;
  const Type type = type_with_enum(member.value(GL_TYPE));
  const bool is_row_major = type.is_matrix() && member.value(GL_IS_ROW_MAJOR) == 1;
  const int vectors = is_row_major ? type.rows() : type.columns();
  const int components = is_row_major ? type.columns() : type.rows();
  const int size = components * (type.scalar_kind() == ScalarKind::float64 ? 8 : 4);
  const std::int64_t count = std::max(member.value(GL_ARRAY_SIZE), 1);
  for (std::int64_t element = 0; element < count; ++element) {
    if (element == elements_at_each_end) element = std::max(element, count - elements_at_each_end);
    for (std::int64_t vector = 0; vector < vectors; ++vector) {
      const std::int64_t begin =
          member.value(GL_OFFSET) + element * member.value(GL_ARRAY_STRIDE) + vector * member.value(GL_MATRIX_STRIDE);
      runs.push_back({begin, begin + size, &member});
    }
  }
}

class Consistency {
 public:
  explicit Consistency(const Reflection& driver) : driver_(driver) {}

  std::vector<Finding> check() {
    if (!driver_.failed_query.empty()) {
      report(finding_by(Verdict::violation, rule::valid_call_succeeds), driver_.failed_query);
    }
    for (const ResourceList& list : driver_.lists) {
      check_names(list);
      check_maxima(list);
      if (list.token == GL_UNIFORM) check_uniform_locations(list);
    }
    check_owners(Interface::uniform_block, Interface::uniform, GL_BLOCK_INDEX);
    check_owners(Interface::storage_block, Interface::buffer_variable, GL_BLOCK_INDEX);
    check_owners(Interface::atomic_counter_buffer, Interface::uniform, GL_ATOMIC_COUNTER_BUFFER_INDEX);
    return std::move(findings_);
  }

 private:
  void report(Finding finding, std::string subject, std::string observed = "") {
    finding.subject = std::move(subject);
    finding.observed = std::move(observed);
    add_finding(findings_, std::move(finding));
  }

  void contradiction(std::string_view what, GLenum property, const std::string& name, std::int64_t value) {
    report(finding_by(Verdict::violation, rule::resource_lists_agree, what),
           fmt::format("{} of {}", enum_text(property), name), std::to_string(value));
  }

  void check_names(const ResourceList& list) {
    // The special names of a capture may repeat, and have no index.
    const bool may_repeat = list.token == GL_TRANSFORM_FEEDBACK_VARYING;
    std::set<std::string> seen;
    for (const ListedResource& resource : list.resources) {
      const std::string& name = resource.name;
      if (name.empty() || name.starts_with("gl_")) continue;
      if (!seen.insert(name).second && !may_repeat) {
        contradiction("a name is listed twice", list.token, name, &resource - list.resources.data());
      } else if (resource.index_by_name.value_or(&resource - list.resources.data()) !=
                 &resource - list.resources.data()) {
        contradiction("a listed name does not lead back to its index", list.token, name, *resource.index_by_name);
      }
      if (resource.values(GL_NAME_LENGTH) && resource.value(GL_NAME_LENGTH) != std::ssize(name) + 1) {
        contradiction("this is not the length of the name", GL_NAME_LENGTH, name, resource.value(GL_NAME_LENGTH));
      }
      if (!resource.locations_by_name.empty() && resource.locations_by_name[0] != resource.value(GL_LOCATION)) {
        contradiction("the name leads to another location", GL_LOCATION, name, resource.locations_by_name[0]);
      }
    }
  }

  void check_maxima(const ResourceList& list) {
    const bool has_gaps = list.token >= GL_VERTEX_SUBROUTINE && list.token <= GL_COMPUTE_SUBROUTINE &&
                          std::ranges::any_of(list.resources, [](const ListedResource& r) { return r.name.empty(); });
    for (const ListedProperty& maximum : list.maxima) {
      std::int32_t greatest = 0;
      for (const ListedResource& resource : list.resources) greatest = std::max(greatest, resource.value(maximum.name));
      if (has_gaps || maximum.values.empty() || maximum.values[0] == greatest) continue;
      contradiction("the stated maximum is not the greatest value in the list", maximum.name, enum_text(list.token),
                    maximum.values[0]);
    }
  }

  void check_uniform_locations(const ResourceList& list) {
    std::set<std::int32_t> taken;
    for (const ListedResource& uniform : list.resources) {
      for (const std::int32_t location : uniform.locations_by_name) {
        if (location >= 0 && !taken.insert(location).second) {
          contradiction("two uniforms or elements have one location", GL_LOCATION, uniform.name, location);
        }
      }
    }
  }

  void check_owners(Interface of_owners, Interface of_members, GLenum owner_property) {
    const ResourceList* owners = driver_.list(of_owners);
    const ResourceList* members = driver_.list(of_members);
    if (!owners || !members) return;
    const auto family_of = [&](std::size_t index) {
      if (index >= owners->resources.size()) return std::string();
      const std::string& name = owners->resources[index].name;
      return name.empty() ? fmt::format("counter buffer {}", index) : std::string(root_name(name));
    };
    // The instances of an array of blocks share their members.
    std::map<std::string, std::vector<std::int32_t>> families;
    for (const ListedResource& member : members->resources) {
      families[family_of(member.value(owner_property))].push_back(&member - members->resources.data());
    }
    for (const ListedResource& owner : owners->resources) {
      const std::string family = family_of(&owner - owners->resources.data());
      const std::vector<std::int32_t>& expected = families[family];
      if (const std::vector<std::int32_t>* listed = owner.values(GL_ACTIVE_VARIABLES)) {
        std::vector<std::int32_t> sorted = *listed;
        std::ranges::sort(sorted);
        if (sorted != expected || owner.value(GL_NUM_ACTIVE_VARIABLES) != std::ssize(expected)) {
          contradiction("these are not the variables that say they belong to it", GL_ACTIVE_VARIABLES, family,
                        owner.value(GL_NUM_ACTIVE_VARIABLES));
        }
      }
      std::vector<ByteRun> runs;
      for (const std::int32_t index : expected) add_runs(members->resources[index], runs);
      check_bytes(family, owner.value(GL_BUFFER_DATA_SIZE), runs);
    }
  }

  void check_bytes(const std::string& owner, std::int64_t size, std::vector<ByteRun>& runs) {
    std::ranges::stable_sort(runs, {}, &ByteRun::begin);
    std::int64_t needed = 0;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const ListedResource& member = *runs[i].member;
      if (runs[i].begin < (i == 0 ? 0 : runs[i - 1].end)) {
        return report(finding_by(Verdict::violation, rule::block_holds_members, "two values share a byte"),
                      "GL_OFFSET of " + member.name, std::to_string(member.value(GL_OFFSET)));
      }
      // The first element of a top-level array stands for the others, unless the array is the member itself.
      const std::string_view rest =
          std::string_view(member.name).substr(std::min(member.name.find('['), member.name.size()));
      const std::int64_t others =
          rest.starts_with("[0]") && rest != "[0]" ? member.value(GL_TOP_LEVEL_ARRAY_SIZE) - 1 : 0;
      needed =
          std::max(needed, runs[i].end + std::max<std::int64_t>(others, 0) * member.value(GL_TOP_LEVEL_ARRAY_STRIDE));
    }
    if (size >= needed) return;
    Finding finding =
        finding_by(Verdict::violation, rule::block_holds_members, "a member lies beyond the buffer's end");
    finding.permitted = fmt::format("at least {}", needed);
    report(std::move(finding), "GL_BUFFER_DATA_SIZE of " + owner, std::to_string(size));
  }

  const Reflection& driver_;
  std::vector<Finding> findings_;
};

}  // namespace

std::vector<Finding> contradictions_in(const Reflection& driver) { return Consistency(driver).check(); }

}  // namespace refgl::conformance
