// What the entries of a case name in files: records, densities, load vectors, rows, and the stress
// of a solid.

#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/io/array_file.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/geometry.h>
#include <kickbeam/io/record_file.h>
#include <kickbeam/io/stress.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/text_file.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>

namespace kickbeam::io {
namespace {

/// Null unless an @p entry has such a value. One of another type is left to the validation.
template <typename Value>
const Value *value_in(const Entry &entry, const std::string &key) {
  return entry.has(key) ? std::get_if<Value>(&entry.values.at(key)) : nullptr;
}

/// Puts the place of a key and the name of its entry before any error of the @p step.
template <typename Step>
void at_key(const Case &problem, const std::vector<Entry> &entries, std::size_t index,
            const char *key, const Step &step) {
  try {
    step();
  } catch (const InputError &error) {
    const auto place = problem.places.find(hybrid::numbered_name(entries, index) + '.' + key);
    throw InputError(fmt::format(
        "{}{}: {}",
        place == problem.places.end() || place->second.empty() ? "" : place->second + ": ",
        hybrid::label_of(entries, index), error.what()));
  }
}

hybrid::Contents record_in_file(const Entry &signal) {
  RecordRequest request{signal.text("file")};
  if (const auto *const column = value_in<std::string>(signal, "column"))
    request.column = *column;
  if (hybrid::is_random(signal))
    return read_density(request);
  if (const auto *const step = value_in<double>(signal, "step")) {
    hybrid::require_in_range("step", *step, hybrid::Range::positive);
    request.step = *step;
  }
  RecordFile file = read_record(request);
  return {.record = file.times.empty() ? std::make_shared<hybrid::Record>(
                                             file.first_time, file.step, std::move(file.values))
                                       : std::make_shared<hybrid::Record>(std::move(file.times),
                                                                          std::move(file.values)),
          .unit = file.unit,
          .warnings = file.warnings};
}

/// Long lists leave their keys empty, since a case is copied for every change of it.
void share_long_lists(Entry &signal) {
  constexpr std::size_t most_in_place = 1000;
  const auto *const values = value_in<std::vector<double>>(signal, "values");
  const auto *const times = value_in<std::vector<double>>(signal, "times");
  const auto *const step = value_in<double>(signal, "step");
  if (values == nullptr || values->size() <= most_in_place || (times == nullptr && step == nullptr))
    return;
  signal.contents = std::make_shared<hybrid::Contents>(
      hybrid::Contents{times != nullptr ? std::make_shared<hybrid::Record>(*times, *values)
                                        : std::make_shared<hybrid::Record>(0.0, *step, *values)});
  for (const char *key : {"times", "values"})
    if (signal.has(key))
      signal.values[key] = std::vector<double>();
}

/// One row or column in the Matrix Market format, dense or by its entries.
Eigen::VectorXd market_vector(const std::string &file) {
  LineReader lines(file, 1024 * mebibyte);
  std::string line;
  lines.read(line);
  const bool is_sparse = lower_case(line).find("coordinate") != std::string::npos;
  const auto refuse = [&](std::string_view cause) {
    return InputError(fmt::format("{}, line {}: {}", file, lines.line_number(), cause));
  };
  const auto next_numbers = [&](std::size_t count) {
    do {
      if (!lines.read(line))
        throw refuse("the file ends before it has all the entries that its header counts");
    } while (trim(line).empty() || trim(line).starts_with('%'));
    std::vector<double> numbers;
    std::istringstream words(line);
    for (std::string word; words >> word;)
      numbers.push_back(parse_number(word).value_or(NAN));
    if (numbers.size() != count ||
        !Eigen::VectorXd::Map(numbers.data(), std::ssize(numbers)).allFinite())
      throw refuse(fmt::format("the line must have {} finite numbers", count));
    return numbers;
  };
  const std::vector<double> sizes = next_numbers(is_sparse ? 3 : 2);
  const double size = sizes[0] * sizes[1];
  if (std::min(sizes[0], sizes[1]) != 1.0 || size > max_array_values)
    throw refuse("the matrix must be one row or one column");
  Eigen::VectorXd vector = Eigen::VectorXd::Zero(std::lround(size));
  for (long i = 0; static_cast<double>(i) < (is_sparse ? sizes[2] : size); ++i) {
    const std::vector<double> entry = next_numbers(is_sparse ? 3 : 1);
    if (is_sparse &&
        (std::min(entry[0], entry[1]) < 1 || entry[0] > sizes[0] || entry[1] > sizes[1]))
      throw refuse("the entry lies outside the matrix");
    vector[is_sparse ? std::lround(entry[0] * entry[1]) - 1 : i] += entry.back();
  }
  while (lines.read(line))
    if (!trim(line).empty() && !trim(line).starts_with('%'))
      throw refuse("the file has more entries than its header counts");
  return vector;
}

hybrid::Contents row_in_file(const std::string &file) {
  if (lower_case(file).ends_with(".mtx"))
    return {.rows = market_vector(file).transpose().sparseView()};
  const Array array = read_array(file);
  if (std::min(array.rows(), array.columns()) != 1)
    throw InputError(fmt::format("{} must be one row or one column, but has {} rows of {} numbers",
                                 array.source, array.rows(), array.columns()));
  for (Eigen::Index i = 0; i < array.rows(); ++i)
    for (Eigen::Index j = 0; j < array.columns(); ++j)
      if (!(std::abs(array(i, j)) <= hybrid::largest_number))
        throw InputError(fmt::format("{}: {} is not a finite number of a size below 1e30",
                                     array.place(i, j), array(i, j)));
  return {.rows = array.stored.reshaped().transpose().sparseView()};
}

/// All at once, since the probes may be thousands.
void read_stresses(CaseFile &problem) {
  constexpr std::array components{"xx", "yy", "zz", "xy", "yz", "zx"};
  std::vector<std::size_t> wanted;
  std::vector<int> nodes;
  for (std::size_t i = 0; i < problem.probes.size(); ++i) {
    const Entry &probe = problem.probes[i];
    const auto *const quantity = value_in<std::string>(probe, "quantity");
    const auto *const at = value_in<double>(probe, "at");
    if (probe.contents || at == nullptr || quantity == nullptr || *quantity != "stress")
      continue;
    wanted.push_back(i);
    const double most = std::numeric_limits<int>::max();
    nodes.push_back(static_cast<int>(std::clamp(*at, -most, most)));
  }
  if (wanted.empty() || !problem.matrix_files || !problem.matrix_files->geometry)
    return;
  const Geometry geometry =
      read_geometry(*problem.matrix_files->geometry, hybrid::imported_of(problem)->dofs());
  SparseMatrix rows;
  try {
    rows = stress_rows(geometry, nodes);
  } catch (const InputError &) {
    // One by one, to name the probe.
    for (std::size_t k = 0; k < wanted.size(); ++k)
      at_key(problem, problem.probes, wanted[k], "at", [&] { stress_rows(geometry, {nodes[k]}); });
    throw;
  }
  for (Eigen::Index k = 0; k < std::ssize(wanted); ++k) {
    Entry &probe = problem.probes[wanted[k]];
    const auto *const component = value_in<std::string>(probe, "component");
    const auto *const found =
        component != nullptr ? std::ranges::find(components, *component) : components.end();
    const SparseMatrix six = rows.middleRows(6 * k, 6);
    probe.contents = std::make_shared<hybrid::Contents>(hybrid::Contents{
        .rows = found == components.end() ? von_mises_rows(six)
                                          : SparseMatrix(six.row(found - components.begin()))});
  }
}

} // namespace

void read_contents(CaseFile &problem) {
  for (const auto &[entries, key] : {std::pair(&problem.signals, "file"),
                                     {&problem.attachments, "vector"},
                                     {&problem.probes, "row"}})
    for (std::size_t i = 0; i < entries->size(); ++i) {
      Entry &entry = (*entries)[i];
      const bool is_signal = entries == &problem.signals;
      const std::string *const file = value_in<std::string>(entry, key);
      if (entry.contents || (entries == &problem.attachments && !hybrid::is_load(entry)))
        continue;
      at_key(problem, *entries, i, file != nullptr ? key : "values", [&] {
        if (file != nullptr)
          entry.contents = std::make_shared<hybrid::Contents>(is_signal ? record_in_file(entry)
                                                                        : row_in_file(*file));
        else if (is_signal)
          share_long_lists(entry);
      });
    }
  read_stresses(problem);
}

} // namespace kickbeam::io
