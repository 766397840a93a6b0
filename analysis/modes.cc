#include "accuracy_report.h"
#include "model_choice.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/io/vtk.h>
#include <kickbeam/sparse/projection.h>
#include <kickbeam/verification/natural_modes.h>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace kickbeam::analysis {
namespace {

constexpr std::array<const char *, 2> mode_set_names{"free", "sprung"};
constexpr long default_mode_count = 10;

/// Unless the user has chosen a size, the model grows with the @p count.
models::Discretisation discretisation_for_modes(Context &context, ModelKind kind, int count) {
  // With twice the modes and so many more, the highest has converged under point masses too.
  constexpr int spare_modes = 60;
  const ModelOptions &flags = context.model_options();
  models::Discretisation discretisation = discretisation_of(kind, flags, context.problem());
  discretisation.integration() = {};
  if (kind == ModelKind::modal && !flags.modes)
    std::get<modal::Options>(discretisation.full).modes =
        std::min(2 * count + spare_modes, modal::max_modes);
  if (auto *const options = std::get_if<sparse::Options>(&discretisation.full);
      options != nullptr && !flags.modes && count > sparse::default_modes &&
      !sparse::keeps_all_modes(context.problem()))
    options->modes = count;
  return discretisation;
}

void print_left_out(Context &context) {
  std::vector<std::string> names;
  for (const hybrid::Layout layout(context.problem());
       const hybrid::PlacedLaw &placed : layout.laws)
    if (placed.source)
      names.push_back(placed.label);
  if (!names.empty())
    context.print("left out", fmt::format("the stops, friction and other nonlinear parts: {}",
                                          fmt::join(names, ", ")));
}

void print_frequencies(Context &context, const Modes &found) {
  const bool in_hertz = context.problem().is_in_hertz();
  for (Eigen::Index row = -1; row < found.frequencies.rows(); ++row) {
    std::string line = row < 0 ? "\nmode" : fmt::format("{:>4}", row + 1);
    for (const bool is_angular : {true, false})
      for (Eigen::Index set = 0; set < found.frequencies.cols(); ++set) {
        const double unit = is_angular ? 1.0 : 2.0 * std::numbers::pi;
        line += fmt::format("{:>{}}",
                            row < 0 ? fmt::format("{} {}", mode_set_names.at(set),
                                                  is_angular ? "ω"
                                                  : in_hertz ? "in Hz"
                                                             : "ω/2π")
                                    : context.digits(found.frequencies(row, set) / unit,
                                                     found.errors(row, set) / unit,
                                                     is_angular ? 12 : 7),
                            is_angular ? 19 : 16);
      }
    context.print(line);
  }
}

void list_modes(Context &context, const Modes &found) {
  // The fields of the drawing are numbered with two digits, and more curves make a figure a tangle.
  constexpr Eigen::Index most_drawn = 99;
  constexpr int most_plotted = 6;
  const Eigen::Index count = found.frequencies.rows();
  std::vector<std::string> header{"mode"};
  std::vector<io::Shapes> shapes;
  std::vector<io::NamedValues> notes;
  for (Eigen::Index set = 0; set < found.frequencies.cols(); ++set) {
    const std::string &name = header.emplace_back(mode_set_names.at(set));
    const hybrid::Basis &basis = *found.shapes[set];
    shapes.push_back(
        {name, &basis, Eigen::MatrixXd::Identity(basis.size(), std::min(most_drawn, count))});
    const auto list = [set](const Eigen::MatrixXd &all) {
      return std::vector(all.col(set).begin(), all.col(set).end());
    };
    notes.push_back({name + "_frequencies", list(found.frequencies)});
    context.json()[name] = notes.back().values;
    context.json()["accuracy"]["errors"][name] = list(found.errors);
  }
  context.add_table("modes.csv", [header, all = found.frequencies](io::TableWriter &table) {
    table.begin(header);
    for (Eigen::Index row = 0; row < all.rows(); ++row) {
      table.add(static_cast<double>(row + 1));
      for (const double frequency : all.row(row))
        table.add(frequency);
      table.end_row();
    }
  });
  io::write_shapes(context.output(), context.geometry().get(), shapes, notes);
  context.add_figure("", [free = found.shapes.front(), geometry = context.geometry(),
                          plotted = std::min<int>(most_plotted, static_cast<int>(count))] {
    return io::Figure{{io::shapes_panel(*free, 0, plotted, geometry.get())}};
  });
}

} // namespace

Modes modes(Context &context, const ModesOptions &options) {
  const io::CaseFile &problem = context.problem();
  const ModelKind kind = choose_model(context.model_options(), problem);
  context.output();
  const int count = static_cast<int>(
      options.count.value_or(context.model_options().modes.value_or(default_mode_count)));
  const models::Discretisation discretisation = discretisation_for_modes(context, kind, count);
  context.geometry();
  if (kind == ModelKind::rom)
    context.chosen_model();

  const verification::NaturalModes natural =
      verification::natural_modes(discretisation, problem, count);
  const verification::ModeSet &free = natural.sets.front();
  if (options.count > free.frequencies.size())
    throw InputError(fmt::format(
        "--count is {}, but this model has only {} modes{}", *options.count,
        free.frequencies.size(),
        std::array{". Raise --modes", ". Refine the mesh", ". Reduce with a larger --dimension",
                   discretisation.is_truncation(problem) ? ". Raise --modes" : ""}
            .at(static_cast<std::size_t>(kind))));
  if (kind == ModelKind::fem)
    context.print("model", describe(std::get<fem::Options>(discretisation.full),
                                    free.shapes->resolution().breaks.size() - 1));
  else if (kind == ModelKind::modal && context.shows_tip_alone())
    context.print("model", "modal: the roots of the characteristic equation");
  else if (kind != ModelKind::rom)
    context.print("model",
                  fmt::format("{}, {}", name(kind), discretisation.size_in_words(problem)));
  context.warn(natural.warnings);
  print_left_out(context);

  Modes found;
  found.frequencies = found.errors =
      Eigen::MatrixXd::Constant(free.frequencies.size(), std::ssize(natural.sets), no_estimate);
  for (const verification::ModeSet &set : natural.sets) {
    found.frequencies.col(std::ssize(found.shapes)) = set.frequencies;
    found.shapes.push_back(set.shapes);
  }
  if (context.wants_accuracy()) {
    const verification::Accuracy accuracy =
        verification::frequency_accuracy(discretisation, problem, natural);
    report_accuracy(context, accuracy, "the least accurate frequency");
    found.errors.reshaped() = accuracy.errors;
  }
  print_frequencies(context, found);
  list_modes(context, found);
  return found;
}

} // namespace kickbeam::analysis
