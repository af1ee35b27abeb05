#pragma once

#include <perpend/options.hpp>
#include <string_view>

namespace perpend {

/// Sets a member of Options, or a method's parameter, by its name; "none" empties an optional one.
/// Throws std::invalid_argument, and then changes nothing.
void set_option(Options& options, std::string_view name, std::string_view value);

}  // namespace perpend
