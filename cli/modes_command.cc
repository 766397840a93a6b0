#include "accuracy_report.h"
#include "command.h"
#include "context.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/vtk.h>
#include <kickbeam/sparse/projection.h>
#include <kickbeam/verification/natural_modes.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <numbers>

namespace kickbeam::cli {
namespace {

constexpr std::array<const char *, 2> mode_set_names{"free", "sprung"};

class ModesCommand final : public Command {
public:
  Help help() const override {
    return {"modes",
            "Natural frequencies and mode shapes, with all stops open and without friction",
            {"kickbeam modes --count 5", "kickbeam modes --elements 32 --set tip_mass=0",
             "kickbeam modes examples/loose_tube.toml"}};
  }

  std::vector<Option> options() override {
    return {integer_option("--count", "N", "How many modes; default 10, or as many as --modes",
                           count_, 1, modal::max_modes)};
  }

  int run(Context &context) override {
    const io::CaseFile &problem = context.problem();
    const ModelFlags &flags = context.model_flags();
    const ModelKind kind = choose_model(flags, problem);
    io::OutputFolder &folder = context.output();
    const int count = static_cast<int>(count_.value_or(flags.modes.value_or(10)));
    verification::Discretisation discretisation = discretisation_of(kind, flags, problem);
    discretisation.integration() = {};
    if (kind == ModelKind::modal && !flags.modes)
      std::get<modal::Options>(discretisation.full).modes =
          std::min(2 * count + 60, modal::max_modes);
    if (auto *const options = std::get_if<sparse::Options>(&discretisation.full);
        options != nullptr && !flags.modes && count > sparse::default_modes &&
        !sparse::keeps_all_modes(problem))
      options->modes = count;
    const io::Geometry *const geometry = context.geometry();
    if (kind == ModelKind::rom)
      context.chosen_model();

    const verification::NaturalModes modes =
        verification::natural_modes(discretisation, problem, count);
    const verification::ModeSet &free = modes.sets.front();
    if (count_ > free.frequencies.size())
      throw InputError(fmt::format(
          "--count is {}, but this model has only {} modes{}", *count_, free.frequencies.size(),
          std::array{". Raise --modes", ". Refine the mesh", ". Reduce with a larger --dimension",
                     discretisation.is_truncation(problem) ? ". Raise --modes" : ""}
              .at(static_cast<std::size_t>(kind))));
    if (const auto *const mesh = std::get_if<fem::Options>(&discretisation.full);
        kind == ModelKind::fem)
      context.print("model", describe(*mesh, free.shapes->resolution().breaks.size() - 1));
    else if (kind == ModelKind::modal)
      context.print("model", hybrid::Layout(problem).is_paper
                                 ? "modal: the roots of the characteristic equation"
                                 : "modal, " + discretisation.size_in_words(problem));
    else if (kind == ModelKind::matrices)
      context.print("model", "matrices, " + discretisation.size_in_words(problem));
    context.warn(modes.warnings);
    print_left_out(context);

    const verification::Accuracy accuracy =
        verification::frequency_accuracy(discretisation, problem, modes);
    report_accuracy(context, accuracy, "the least accurate frequency");
    print_table(context, modes.sets, accuracy.errors);
    for (Eigen::Index set = 0, size = free.frequencies.size(); set < std::ssize(modes.sets); ++set)
      context.json()["accuracy"]["errors"][mode_set_names.at(set)] = std::vector(
          accuracy.errors.begin() + set * size, accuracy.errors.begin() + (set + 1) * size);
    write_results(context, folder, geometry, modes.sets);
    context.illustrate(
        [&] { return io::Figure{{io::shapes_panel(*free.shapes, 0, std::min(count, 6))}}; });
    return 0;
  }

private:
  static void print_left_out(Context &context) {
    std::vector<std::string> names;
    for (const hybrid::Layout layout(context.problem());
         const hybrid::PlacedLaw &placed : layout.laws)
      if (placed.source)
        names.push_back(placed.label);
    if (!names.empty())
      context.print("left out", fmt::format("all that switches: {}", fmt::join(names, ", ")));
  }

  static void print_table(Context &context, const std::vector<verification::ModeSet> &sets,
                          const Eigen::VectorXd &errors) {
    const Eigen::Index count = sets.front().frequencies.size();
    for (Eigen::Index row = -1; row < count; ++row) {
      std::string line = row < 0 ? "\nmode" : fmt::format("{:>4}", row + 1);
      for (const bool is_angular : {true, false})
        for (Eigen::Index set = 0; set < std::ssize(sets); ++set) {
          const double unit = is_angular ? 1.0 : 2.0 * std::numbers::pi;
          line += fmt::format(
              "{:>{}}",
              row < 0 ? fmt::format("{} {}", mode_set_names.at(set), is_angular ? "ω" : "ω/2π")
                      : io::format_supported(sets[set].frequencies[row] / unit,
                                             errors[set * count + row] / unit, is_angular ? 12 : 7),
              is_angular ? 19 : 16);
        }
      context.print(line);
    }
  }

  static void write_results(Context &context, io::OutputFolder &folder,
                            const io::Geometry *geometry,
                            const std::vector<verification::ModeSet> &sets) {
    constexpr Eigen::Index most_drawn = 99;
    const Eigen::Index count = sets.front().frequencies.size();
    std::vector<std::string> header{"mode"};
    std::vector<io::Shapes> shapes;
    std::vector<io::NamedValues> notes;
    for (std::size_t i = 0; i < sets.size(); ++i) {
      const std::string &name = header.emplace_back(mode_set_names.at(i));
      shapes.push_back(
          {name, sets[i].shapes.get(),
           Eigen::MatrixXd::Identity(sets[i].shapes->size(), std::min(most_drawn, count))});
      notes.push_back(
          {name + "_frequencies", {sets[i].frequencies.begin(), sets[i].frequencies.end()}});
      context.json()[name] = notes.back().values;
    }
    folder.write("modes.csv", [&](std::ostream &stream) {
      io::CsvWriter csv(stream, header);
      for (Eigen::Index row = 0; row < count; ++row) {
        csv.add(static_cast<double>(row + 1));
        for (const verification::ModeSet &set : sets)
          csv.add(set.frequencies[row]);
        csv.end_row();
      }
    });
    io::write_shapes(folder, geometry, shapes, notes);
  }

  std::optional<long> count_;
};

} // namespace

std::unique_ptr<Command> make_modes_command() {
  return std::make_unique<ModesCommand>();
}

} // namespace kickbeam::cli
