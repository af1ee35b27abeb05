#include "options.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string_view>

namespace perpend::mex {
namespace {

constexpr auto plain_options = std::to_array<std::string_view>(
    {"method", "tolerance", "linear_solver", "max_iterations", "time_limit", "threads"});
constexpr auto array_options =
    std::to_array<std::string_view>({"sparsity", "coordinates", "components", "near_null_space"});

template <class Names>
bool is_among(const Names& names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

[[noreturn]] void refuse_option(const std::string& name) {
  std::string known;
  for (const std::string_view other : plain_options) known.append(other).append(", ");
  for (const std::string_view other : array_options) known.append(other).append(", ");
  throw Failure("unknown option '" + name + "'; choose from " + known +
                "or a method's struct, as in multilevel.strength");
}

std::string number_text(double number) {
  // A count such as 1e6 is written in full.
  if (number == std::round(number) && std::abs(number) < 1e15) return std::to_string(std::llround(number));
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

std::string option_text(const std::string& name, const mxArray* value) {
  if (mxIsClass(value, "string")) return option_text(name, call_host("char", {value}).get());
  if (mxIsChar(value) && mxGetM(value) <= 1) {
    const std::unique_ptr<char, decltype(&mxFree)> text(mxArrayToString(value), mxFree);
    return text ? text.get() : "";
  }
  const bool is_number = (mxIsNumeric(value) || mxIsLogical(value)) && !mxIsComplex(value) && !mxIsSparse(value);
  if (!is_number || mxGetNumberOfElements(value) != 1) refuse("options." + name, value, "a string or a real scalar");
  const double number = mxGetScalar(value);
  if (mxIsLogical(value)) return number != 0 ? "true" : "false";
  const bool is_limit = name == "max_iterations" || name == "time_limit";
  return is_limit && number == INFINITY ? "none" : number_text(number);
}

void set_option(const Session& session, const std::string& name, const mxArray* value) {
  if (perpend_set_option(session.solver(), name.c_str(), option_text(name, value).c_str()) == PERPEND_OK) return;
  throw Failure(std::string("in options, ") + perpend_message(session.solver()));
}

template <class Visit>
void for_each_field(const std::string& name, const mxArray* fields, Visit visit) {
  if (!mxIsStruct(fields) || mxGetNumberOfElements(fields) != 1) refuse(name, fields, "a 1-by-1 struct");
  for (int k = 0; k < mxGetNumberOfFields(fields); ++k)
    visit(std::string(mxGetFieldNameByNumber(fields, k)), mxGetFieldByNumber(fields, 0, k));
}

/// The C interface wants each unknown's coordinates together.
std::vector<double> row_by_row(const std::vector<double>& table, std::size_t rows) {
  std::vector<double> result(table.size());
  for (std::size_t k = 0; k < table.size(); ++k) result[k % rows * (table.size() / rows) + k / rows] = table[k];
  return result;
}

std::vector<int> read_components(const mxArray* given, int rows) {
  std::vector<int> components;
  for (const double value : read_vector("options.components", given, rows)) {
    if (value != -1 && value != 0 && value != 1 && value != 2) {
      throw Failure("options.components(" + std::to_string(components.size() + 1) + ") is " + number_text(value) +
                    ", but must be 0, 1, 2 or -1");
    }
    components.push_back(static_cast<int>(value));
  }
  return components;
}

}  // namespace

const mxArray* field_of(const mxArray* fields, const char* name) {
  const int number = fields != nullptr ? mxGetFieldNumber(fields, name) : -1;
  const mxArray* value = number >= 0 ? mxGetFieldByNumber(fields, 0, number) : nullptr;
  return is_given(value) ? value : nullptr;
}

void set_options(const Session& session, const mxArray* options) {
  if (options == nullptr) return;
  for_each_field("options", options, [&](std::string name, const mxArray* value) {
    if (name == "tol") name = "tolerance";
    if (is_among(plain_options, name)) {
      if (is_given(value)) set_option(session, name, value);
    } else if (!is_among(array_options, name)) {
      if (value == nullptr || !mxIsStruct(value)) refuse_option(name);
      std::string method = name;
      std::ranges::replace(method, '_', '-');
      for_each_field("options." + name, value, [&](const std::string& parameter, const mxArray* setting) {
        if (is_given(setting)) set_option(session, method + "." + parameter, setting);
      });
    }
  });
}

void set_hints(Session& session, const mxArray* options, int unknowns) {
  const mxArray* coordinates = field_of(options, "coordinates");
  const mxArray* components = field_of(options, "components");
  const mxArray* modes = field_of(options, "near_null_space");
  int rows = components != nullptr ? length_of("options.components", components) : 0;
  const auto read_table = [&](const std::string& name, const mxArray* table) {
    if (table == nullptr) return std::vector<double>();
    if (mxGetM(table) > static_cast<std::size_t>(unknowns)) refuse(name, table, "no taller than x");
    if (rows == 0) rows = static_cast<int>(mxGetM(table));
    if (mxGetM(table) != static_cast<std::size_t>(rows)) refuse(name, table, "as tall as the other hints");
    return read_entries(name, table);
  };
  const std::vector<double> positions = read_table("options.coordinates", coordinates);
  if (coordinates != nullptr && mxGetN(coordinates) > 3)
    refuse("options.coordinates", coordinates, "at most three columns wide");
  const std::vector<double> smooth_modes = read_table("options.near_null_space", modes);
  if (rows == 0) return;
  if (rows > unknowns) refuse("options.components", components, "no longer than x");
  const std::vector<int> directions = components != nullptr ? read_components(components, rows) : std::vector<int>();
  session.check(perpend_set_hints(session.solver(), rows, static_cast<int>(positions.size() / rows),
                                  data_or_null(row_by_row(positions, rows)), data_or_null(directions),
                                  static_cast<int>(smooth_modes.size() / rows), data_or_null(smooth_modes)));
}

}  // namespace perpend::mex
