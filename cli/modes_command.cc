#include "accuracy_report.h"
#include "command.h"
#include "context.h"

#include <kickbeam/fem/modes.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/vtk.h>
#include <kickbeam/modal/discretize.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <numbers>

namespace kickbeam::cli {
namespace {

/// The lowest modes of one support, from any model.
struct ListedModes {
  std::vector<double> frequencies;
  std::shared_ptr<const hybrid::Basis> basis;

  ListedModes(const Eigen::VectorXd &all, std::shared_ptr<const hybrid::Basis> shapes, long count)
      : frequencies(all.data(), all.data() + count), basis(std::move(shapes)) {}

  ListedModes(const hybrid::NormalModes &modes, long count)
      : ListedModes(modes.frequencies, modes.basis, count) {}

  Eigen::VectorXd as_vector() const {
    return Eigen::Map<const Eigen::VectorXd>(frequencies.data(), std::ssize(frequencies));
  }

  io::Shapes shapes(std::string name) const {
    constexpr Eigen::Index most_drawn = 99;
    return {
        std::move(name), basis.get(),
        Eigen::MatrixXd::Identity(basis->size(), std::min(most_drawn, std::ssize(frequencies)))};
  }
};

struct ModeTable {
  ListedModes free;
  ListedModes sprung;
};

class ModesCommand final : public Command {
public:
  Help help() const override {
    return {"modes",
            "Natural frequencies and mode shapes, without and with the spring",
            {"kickbeam modes --count 5", "kickbeam modes --elements 32 --set tip_mass=0"}};
  }

  std::vector<Option> options() override {
    return {integer_option("--count", "N", "How many modes; default 10, or as many as --modes",
                           count_, 1, modal::max_modes)};
  }

  int run(Context &context) override {
    const ModelKind kind = choose_model(context.model_flags(), context.problem());
    io::OutputFolder &folder = context.output();
    const ModeTable table = kind == ModelKind::modal ? analytic_modes(context)
                            : kind == ModelKind::fem ? finite_element_modes(context)
                                                     : reduced_modes(context);
    const verification::Accuracy accuracy = verification::frequency_accuracy(
        discretisation_of(kind, context.model_flags(), context.problem()),
        context.problem().oscillator, table.free.as_vector(), table.sprung.as_vector());
    report_accuracy(context, accuracy, "the least accurate frequency");
    print_table(context, table, accuracy.errors);
    context.json()["free"] = table.free.frequencies;
    context.json()["sprung"] = table.sprung.frequencies;
    write_files(folder, table);
    return 0;
  }

private:
  static constexpr long default_count = 10;

  /// How many modes to list of a model that has @p available.
  long count_within(long available, std::string_view remedy) const {
    if (count_ > available)
      throw InputError(fmt::format("--count is {}, but this model has only {} modes. {}", *count_,
                                   available, remedy));
    return count_.value_or(std::min(default_count, available));
  }

  ModeTable analytic_modes(Context &context) const {
    const io::Case &problem = context.problem();
    const ModelFlags &flags = context.model_flags();
    const long count = flags.modes && !count_
                           ? *flags.modes
                           : count_within(flags.modes.value_or(modal::max_modes), "Raise --modes");
    const modal::Options options{static_cast<int>(count), fem::resolve(problem.beam),
                                 flags.integration()};
    ModeTable table{
        {modal::normal_modes(problem.oscillator, hybrid::Support::free, options), count},
        {modal::normal_modes(problem.oscillator, hybrid::Support::sprung, options), count}};
    context.print("model", "modal: the roots of the characteristic equation");
    return table;
  }

  ModeTable finite_element_modes(Context &context) const {
    const io::Case &problem = context.problem();
    const fem::Options options = context.model_flags().fem_options(problem);
    // A default mesh grows with the count.
    long count = count_.value_or(default_count);
    if (options.elements || options.beam.mesh)
      count = count_within((options.degree - 1) * (std::ssize(fem::mesh_nodes(options)) - 1),
                           "Refine the mesh");
    const fem::SupportModes found =
        fem::lowest_modes(problem.oscillator, static_cast<int>(count), options);
    context.print("model", describe(options, found.free.shapes->resolution().breaks.size() - 1));
    context.warn(found.warnings);
    return {{found.free.frequencies, found.free.shapes, count},
            {found.sprung.frequencies, found.sprung.shapes, count}};
  }

  ModeTable reduced_modes(Context &context) const {
    const hybrid::Model &model = context.model();
    const long count = count_within(model.size(), "Reduce with a larger --dimension");
    const hybrid::ModalForm &form = *model.system().modal_form();
    return {{form.free, count}, {form.sprung, count}};
  }

  static void print_table(Context &context, const ModeTable &table, const Eigen::VectorXd &errors) {
    constexpr double turn = 2.0 * std::numbers::pi;
    context.print(fmt::format("\n{:>4}{:>19}{:>19}{:>16}{:>16}", "mode", "free ω", "sprung ω",
                              "free ω/2π", "sprung ω/2π"));
    const Eigen::Index count = errors.size() / 2;
    for (Eigen::Index i = 0; i < count; ++i) {
      const auto text = [&](const ListedModes &modes, double error, double unit, int digits) {
        return io::format_supported(modes.frequencies[i] / unit, error / unit, digits);
      };
      context.print(fmt::format(
          "{:>4}{:>19}{:>19}{:>16}{:>16}", i + 1, text(table.free, errors[i], 1.0, 12),
          text(table.sprung, errors[count + i], 1.0, 12), text(table.free, errors[i], turn, 7),
          text(table.sprung, errors[count + i], turn, 7)));
    }
  }

  static void write_files(io::OutputFolder &folder, const ModeTable &table) {
    folder.write("modes.csv", [&](std::ostream &stream) {
      io::CsvWriter csv(stream, {"mode", "free", "sprung"});
      for (std::size_t i = 0; i < table.free.frequencies.size(); ++i)
        csv.row(i + 1, table.free.frequencies[i], table.sprung.frequencies[i]);
    });
    folder.write("modes.vtp", [&](std::ostream &stream) {
      io::write_shapes_vtp(stream, {table.free.shapes("free"), table.sprung.shapes("sprung")},
                           {{"free_frequencies", table.free.frequencies},
                            {"sprung_frequencies", table.sprung.frequencies}});
    });
  }

  std::optional<long> count_;
};

} // namespace

std::unique_ptr<Command> make_modes_command() {
  return std::make_unique<ModesCommand>();
}

} // namespace kickbeam::cli
