// A run as one page that needs no other file and no network.
#pragma once

#include <cstddef>
#include <string>

#include "conformance/run/result.hpp"

namespace refgl::conformance {

/// How much of a page may be images, sources and logs. The worst results are the first to get theirs.
inline constexpr std::size_t default_evidence_bytes = std::size_t{32} << 20;

/// Throws InputError.
void write_html_report(const std::string& path, const Run& run, std::size_t evidence_bytes = default_evidence_bytes);

}  // namespace refgl::conformance
