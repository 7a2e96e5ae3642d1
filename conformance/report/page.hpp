// The files of page/, which tools/generate/report_page.py joins.
#pragma once

#include <string_view>

namespace refgl::conformance {

/// From the document type to the end of what is shown, with the style sheet.
extern const std::string_view report_page_start;

/// One script element. It starts as soon as it is read, and needs only the index to come before it.
extern const std::string_view report_page_script;

}  // namespace refgl::conformance
