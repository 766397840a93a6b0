#include "report/html.h"

#include <kickbeam/io/output_folder.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/verification/output.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <oneapi/tbb/parallel_for_each.h>

#include <mutex>
#include <set>

namespace kickbeam::verification {
namespace {

/// Not case.toml, which might be the user's own.
constexpr const char *saved_case = "report.case.toml";

std::string shell_word(const std::string &text) {
  std::string word = "'";
  for (const char letter : text)
    word += letter == '\'' ? R"('\'')" : std::string(1, letter);
  return word + '\'';
}

Images save_figures(io::OutputFolder &folder, const Report &report, const Progress &progress) {
  std::vector<const Exhibit *> exhibits;
  if (report.summary)
    exhibits.push_back(&report.summary->figure);
  for (const Result *result : report.results())
    for (const Exhibit &exhibit : result->measurement.figures)
      exhibits.push_back(&exhibit);

  folder.replace_series("figures");
  Images images;
  std::mutex mutex;
  tbb::parallel_for_each(exhibits, [&](const Exhibit *exhibit) {
    io::Image image = io::save_figure(folder, "figures/" + exhibit->file, exhibit->figure);
    const std::lock_guard lock(mutex);
    images[exhibit->file] = std::move(image);
    if (progress)
      progress(images.size(), exhibits.size());
  });
  return images;
}

} // namespace

std::string repeat_command(const Setup &setup, const std::vector<std::string> &selection) {
  std::string command = fmt::format("kickbeam verify {}", saved_case);
  if (!setup.description.matrices)
    command += fmt::format(" --modes {} --degree {}", setup.modes.value_or(modal::Options{}.modes),
                           setup.degree);
  else if (setup.modes)
    command += fmt::format(" --modes {}", *setup.modes);
  if (setup.elements)
    command += fmt::format(" --elements {}", *setup.elements);
  if (setup.closure_tolerance != Setup{}.closure_tolerance)
    command += fmt::format(" --tolerance {}", setup.closure_tolerance);
  if (setup.full)
    command += " --full";
  if (setup.effort != Setup{}.effort)
    command += fmt::format(" --effort {}", setup.effort);
  for (const std::string &pattern : selection)
    command += " --only " + shell_word(pattern);
  return command;
}

std::vector<std::string> write_report(io::OutputFolder &folder, const Report &report,
                                      const io::Geometry *geometry, const Progress &progress) {
  const Images images = save_figures(folder, report, progress);
  const Sketch sketch = sketch_of(report.description, geometry, report.is_in_hertz);
  folder.write("report.html", report_html(report, sketch, images));
  folder.write("report.json", report_json(report).dump(2) + '\n');
  folder.write("junit.xml", junit_xml(report));
  folder.write(saved_case, report.request.case_text);
  folder.write("report.case.svg", sketch.svg.html());

  std::set<std::string> problems;
  for (const auto &[file, image] : images)
    if (!image.problem.empty())
      problems.insert(image.problem);
  return {problems.begin(), problems.end()};
}

} // namespace kickbeam::verification
