#pragma once

#include "model_choice.h"

#include <kickbeam/general/progress.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/figure.h>
#include <kickbeam/io/geometry.h>
#include <kickbeam/io/output_folder.h>

#include <nlohmann/json_fwd.hpp>

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::cli {

class Console;

/// What every command takes on the command line.
struct CommonOptions {
  std::optional<std::string> case_file{};
  std::vector<std::string> settings{};
  ModelFlags model{};
  std::optional<std::string> out{};
  std::optional<long> threads{};
  bool json = false;
  bool mat = false;
  bool quiet = false;
  /// Within another program. Results then stay in memory, go to the disk only if there is a folder
  /// @p out, and are not shared among ranks.
  bool is_embedded = false;
  /// The command's name.
  std::string command{};

  std::vector<Option> options();
};

/// A command's view of the user's request, and its only way to answer. The case, the model and the
/// output folder are made when first asked for; ask for the folder before a long computation.
class Context {
public:
  Context(CommonOptions options, Console &console);
  ~Context();

  /// The case file, with --set and --mesh applied. The first call says what it leaves to assume.
  const io::CaseFile &problem();

  /// That of imported matrices, or null. Ask for it before a long computation.
  const io::Geometry *geometry();

  /// Declares, before that call, that the command supplies the values of this @p parameter.
  void vary(const std::string &parameter) { varied_.push_back(parameter); }

  /// The same for the forcing's frequency. A case that lacks only that is given this @p one.
  void supply_frequency(double one) { supplied_frequency_ = one; }

  /// All that has been warned of so far.
  const std::vector<std::string> &warnings() const { return warnings_; }

  const std::optional<std::string> &case_file() const { return options_.case_file; }

  /// The flags as given, for a command that builds several models.
  const ModelFlags &model_flags() const { return options_.model; }

  /// The model that the flags select. The first call prints which it is, and its warnings.
  const ChosenModel &chosen_model();
  const hybrid::Model &model() { return chosen_model().model; }

  /// What is written here is committed, and listed for the user, when the command returns.
  io::OutputFolder &output();

  /// io::save_figure(), with a warning if it cannot be drawn.
  void save_figure(const std::string &name, const io::Figure &figure);

  /// A figure for a notebook, if the command writes none.
  void illustrate(const std::function<io::Figure()> &draw);

  /// That, or the last one saved, if embedded.
  const std::optional<io::Figure> &figure() const { return figure_; }
  bool is_embedded() const { return options_.is_embedded; }

  /// A line for the user on standard output. Nothing under --json.
  void print(std::string_view line);

  /// The same for a labelled value; such lines form a table.
  void print(std::string_view label, std::string_view value);

  /// On standard error, and among the JSON object's "warnings". Each text is shown once.
  void warn(const std::string &text);
  void warn(const std::vector<std::string> &texts);

  /// Warns if the model is a reduced one, and an end of a range in this @p base is far from its
  /// training.
  void warn_of_range(const Case &base, std::string_view parameter, double from, double to);

  /// The object that --json prints. "warnings" and "files" are added to it.
  nlohmann::json &json() { return *json_; }

  /// Shows progress on standard error. After Ctrl-C it throws Interrupted; the command
  /// then has a few seconds in which it may commit what it wants to keep.
  Progress progress(std::string label);

  /// From here on nothing is printed, not even an error: for the MPI ranks other than the first.
  void silence();

  /// Says that this rank leaves the work to the first, for the @p reason given, and falls silent.
  void stand_aside(std::string_view reason);

  /// Commits and lists the files, and prints the JSON object.
  void finish();

  /// Instead of that, reports an error, which also becomes the JSON object's "error".
  void fail(std::string_view message);

private:
  io::CaseFile read_problem();
  std::filesystem::path folder() const { return options_.out.value_or("results"); }
  bool has_folder() const { return options_.out || !options_.is_embedded; }
  void keep_projection();
  void print_json();

  CommonOptions options_;
  Console &console_;
  std::vector<std::string> varied_;
  std::optional<double> supplied_frequency_;
  std::optional<io::CaseFile> problem_;
  std::optional<io::Geometry> geometry_;
  /// That which the output folder had for the case's matrices.
  std::weak_ptr<const hybrid::Projection> stored_projection_;
  bool is_silent_ = false;
  std::optional<ChosenModel> model_;
  std::shared_ptr<io::OutputFolder> output_;
  std::optional<io::Figure> figure_;
  std::unique_ptr<nlohmann::json> json_;
  std::vector<std::string> warnings_;
};

} // namespace kickbeam::cli
