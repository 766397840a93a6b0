#pragma once

#include <kickbeam/analysis/commands.h>
#include <kickbeam/analysis/ranks.h>
#include <kickbeam/io/figure.h>
#include <kickbeam/io/geometry.h>
#include <kickbeam/io/result_tables.h>
#include <kickbeam/models/discretisation.h>

#include <nlohmann/json.hpp>

namespace kickbeam::analysis {

/// All that a command has to show, each thing once. The terminal, JSON, CSV files, MATLAB and
/// Python are served from it.
struct Listing {
  nlohmann::json values = nlohmann::json::object();
  std::string text{};
  /// Each writes some tables or other files, and holds what it needs for that.
  std::vector<std::function<void(io::OutputFolder &)>> files{};
  /// It may be empty.
  std::function<io::Figure()> figure{};
  bool has_passed = true;
  /// A list among the values that is too long to be kept: its key, and what makes its items again.
  using ItemVisitor = std::function<void(const nlohmann::json &)>;
  std::string long_key{};
  std::function<void(const ItemVisitor &)> long_list{};

  /// The JSON text, a few whole lines at a time, without the end of the last.
  void write_json(const std::function<void(std::string_view)> &write) const;
};

/// Who is told of a run while it lasts. Each function may be empty.
struct Audience {
  std::function<void(std::string_view)> print{};
  std::function<void(std::string_view)> warn{};
  std::function<void(const std::shared_ptr<io::OutputFolder> &)> watch_folder{};
};

/// One run of a command: its view of the model, and the listing of its result.
class Context {
public:
  Context(std::string command, RunOptions options, Audience audience = {});

  /// What the command is to work on, and the processes that share it.
  std::optional<Model> given_model{};
  Ranks ranks{};

  /// The first call lists how the case was understood, and what it leaves to assume.
  const io::CaseFile &problem();

  /// Declares, before that call, that the command supplies the values of this @p parameter.
  void vary(const std::string &parameter) { varied_.push_back(parameter); }

  /// The same for the forcing's frequency. A case that lacks only that is given this @p one.
  void supply_frequency(double one) { supplied_frequency_ = one; }

  /// That of imported matrices, or null. Ask for it before a long computation.
  std::shared_ptr<const io::Geometry> geometry();

  const RunOptions &run_options() const { return options_; }
  const ModelOptions &model_options() const { return given_model.value().options(); }

  /// The first call lists which model it is, and its warnings.
  const ChosenModel &chosen_model();
  const hybrid::Model &model();
  const models::Discretisation &discretisation();

  /// Once problem() has been called: whether it is the paper's oscillator seen at its tip, whose
  /// results have no summary of the case, no positions on the section and no extremes.
  bool shows_tip_alone() const { return shows_tip_alone_; }

  /// If the user wants no estimate of the error, the first call lists that there is none.
  bool wants_accuracy();

  /// The digits of a @p value that its @p error supports, or six if no estimate is wanted.
  std::string digits(double value, double error, int most = 10) const;

  /// Committed by finish(). Ask for it before a long computation, since it may be refused.
  io::OutputFolder &output();

  /// Throws InputError if this @p flag, which only concerns files, has no folder.
  void require_folder(std::string_view flag) const;

  /// Lists what @p write writes. It runs now, and again whenever a table or a file is asked for.
  void add_files(std::function<void(io::OutputFolder &)> write);
  void add_table(const std::string &name, std::function<void(io::TableWriter &)> list);

  /// Lists the figure, and saves it if it has a @p name.
  void add_figure(const std::string &name, std::function<io::Figure()> draw);

  /// Lists a line of the text. Those with a label form a table.
  void print(std::string_view line);
  void print(std::string_view label, std::string_view value);

  /// Each text is listed once.
  void warn(const std::string &text);
  void warn(const std::vector<std::string> &texts);

  /// Warns if the model is a reduced one, and an end of a range in this @p base is far from its
  /// training.
  void warn_of_range(const Case &base, std::string_view parameter, double from, double to);

  /// What has been listed so far.
  Result result{};
  Listing &listing() { return *listing_; }
  nlohmann::json &json() { return listing_->values; }

  /// It throws Interrupted once the user has stopped the run.
  Progress progress(const std::string &stage) const;

  /// Commits and lists the files.
  const Result &finish();

  /// Instead of that, lists an error. A projection that has been computed is kept all the same.
  void fail(std::string_view message);

private:
  void keep_projection();

  std::string command_;
  RunOptions options_;
  Audience audience_;
  std::shared_ptr<Listing> listing_ = std::make_shared<Listing>();
  std::vector<std::string> varied_;
  std::optional<double> supplied_frequency_;
  bool has_listed_case_ = false;
  bool has_listed_model_ = false;
  bool shows_tip_alone_ = false;
  std::shared_ptr<const io::Geometry> geometry_;
  std::shared_ptr<io::OutputFolder> output_;
};

/// For the tables and the figure of a listing to hold together.
template <typename Value>
std::shared_ptr<const Value> shared(Value value) {
  return std::make_shared<const Value>(std::move(value));
}

/// In a command's folder.
inline constexpr const char *projection_file = "projection.bin";

// The commands themselves. Those of commands.h give each a context, and finish it.
Simulation simulate(Context &context, const SimulateOptions &given);
RandomVibration random(Context &context, const RandomOptions &given);
Modes modes(Context &context, const ModesOptions &options);
Sweep sweep(Context &context, const SweepOptions &given);
Map map(Context &context, const MapOptions &given);
Orbits orbits(Context &context, const OrbitsOptions &given);
Response response(Context &context, const ResponseOptions &given);
Backbone backbone(Context &context, const BackboneOptions &given);
Reduction reduce(Context &context, const ReduceOptions &given);
Verification verify(Context &context, const VerifyOptions &options);

} // namespace kickbeam::analysis
