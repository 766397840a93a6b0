#include "checks/convergence.h"
#include "checks/cross_check.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/fem/statics.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/verification/natural_modes.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

/// A unit beam whose elements' lengths vary threefold, without a pattern.
fem::Options irregular_mesh(int elements, int degree) {
  fem::Mesh mesh{.nodes = {0.0}, .source = "an irregular mesh"};
  for (int i = 1; i <= elements; ++i)
    mesh.nodes.push_back(mesh.nodes.back() + 2 + std::sin(1.0 * i * i));
  const double length = mesh.nodes.back();
  for (double &node : mesh.nodes)
    node /= length;
  return {.degree = degree, .beam = {.mesh = mesh}};
}

Measurement measure_patch(Study &) {
  const Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(101, 0.0, 1.0);
  // Under the tip force 2 and the tip moment −1, w'' = 1 − 2x.
  const std::array<Eigen::VectorXd, 3> exact{x.square() / 2 - x.cube() / 3, x - x.square(),
                                             1 - 2 * x};
  Measurement result{.value = 0.0, .detail = "Seven irregular cubics, and seven quintics."};
  for (const int degree : {3, 5}) {
    const auto field =
        fem::static_deflection({.tip_force = 2.0, .tip_moment = -1.0}, irregular_mesh(7, degree));
    for (int derivative = 0; derivative < 3; ++derivative)
      result.value =
          worse(result.value, largest_magnitude(field->shapes(x, derivative) - exact[derivative]));
  }
  return result;
}

/// The error of each degree on 2, 4, 8, ... elements, up to the given numbers.
std::vector<Convergence> refine_both(std::array<double, 2> orders, std::array<int, 2> finest,
                                     const std::function<double(const fem::Options &)> &error) {
  std::vector<Convergence> series;
  for (const int kind : {0, 1}) {
    const int degree = 3 + 2 * kind;
    series.push_back({degree == 3 ? "cubics" : "quintics", orders[kind]});
    for (int elements = std::max(finest[kind] / 8, 1); elements <= finest[kind]; elements *= 2) {
      series.back().counts.push_back(elements);
      series.back().errors.push_back(error({.elements = elements, .degree = degree}));
    }
  }
  return series;
}

Measurement measure_manufactured(Study &) {
  // With EI = eˣ and w = x/3 − sin(3x)/9, the bending moment is M = eˣ sin 3x.
  const fem::StaticLoad load{
      .distributed =
          [](double x) { return std::exp(x) * (6 * std::cos(3 * x) - 8 * std::sin(3 * x)); },
      .tip_force = -std::exp(1.0) * (std::sin(3.0) + 3 * std::cos(3.0)),
      .tip_moment = std::exp(1.0) * std::sin(3.0)};
  return measure_orders(refine_both({4.0, 6.0}, {32, 16}, [&](fem::Options options) {
    options.beam.bending_stiffness = {"exp(x)"};
    const auto field = fem::static_deflection(load, options);
    const Quadrature rule = gauss_rule(field->resolution().breaks, 10);
    const Eigen::VectorXd exact = rule.points.array() / 3 - (3 * rule.points.array()).sin() / 9;
    return std::sqrt(rule.weights.dot((field->shapes(rule.points).col(0) - exact).cwiseAbs2()));
  }));
}

/// The relative error in the frequency of a free @p mode of the paper's oscillator.
double frequency_error(const fem::Options &options, int mode) {
  const auto frequency = [&](const Discretisation &discretisation) {
    const Case paper{.beam = options.beam, .oscillator = hybrid::Oscillator{}};
    return natural_modes(discretisation, paper, mode).sets[0].frequencies[mode - 1];
  };
  return relative_difference(frequency({options}), frequency({modal::Options{}}));
}

Measurement measure_frequency_order(Study &) {
  const std::vector<Convergence> series =
      refine_both({4.0, 8.0}, {64, 16},
                  [](const fem::Options &options) { return frequency_error(options, 3); });
  Measurement result = measure_orders(series);
  result.figures = {
      {"frequency_convergence.svg",
       "The third free frequency of the paper's beam, against the characteristic equation.",
       {.panels = {convergence_panel(series, "elements", "relative error")}}}};
  return result;
}

Measurement measure_round_off(Study &) {
  return {.value = frequency_error(irregular_mesh(1024, 3), 1), .detail = "On the paper's beam."};
}

Measurement measure_stepped_beam(Study &) {
  const fem::Section root{
      .to = 0.5, .bending_stiffness = fem::Property{2.0}, .mass_per_length = fem::Property{1.25}};
  return against_cycle(
      dynamics::settle(fem::discretize({.kick = 16.0}, {.beam = {.sections = {root}}})),
      2.834022124, -0.808002292);
}

/// What shows the error of a @p cycle: its time, or its swing if forcing fixes that.
double size_of_cycle(const hybrid::Model &model, const dynamics::Attractor &cycle) {
  if (!model.layout().is_forced())
    return cycle.cycle_time;
  const dynamics::Extremes extremes =
      dynamics::extremes_of(dynamics::record_returns(model, cycle.state, cycle.period));
  return extremes.greatest - extremes.least;
}

/// That of the case's cycle on another mesh; NaN if that has no cycle of the same period.
double size_of_cycle_on(Study &study, const fem::Options &options) {
  // Twice what it takes to tell chaos. A cycle that needs more is too weakly damped to converge.
  constexpr long most_returns = 8192;
  const dynamics::SteadyState &cycle = study.cycle(study.primary());
  const hybrid::Model model = fem::discretize(study.description(), options);
  const dynamics::Attractor found =
      dynamics::find_attractor(model, model.nearest_state(cycle.trajectory.model, cycle.state),
                               {.max_returns = most_returns});
  return found.period == cycle.period ? size_of_cycle(model, found)
                                      : std::numeric_limits<double>::quiet_NaN();
}

Measurement measure_period_order(Study &study) {
  study.require_paper_case();
  const double reference = size_of_cycle_on(study, {.elements = 40});
  const std::vector<Convergence> series =
      refine_both({4.0, 8.0}, {64, 16}, [&](const fem::Options &options) {
        return relative_difference(size_of_cycle_on(study, options), reference);
      });
  Measurement result = measure_orders({series.front()});
  result.figures = {{"period_convergence.svg",
                     "The period of the cycle, against that on 40 quintics.",
                     {.panels = {convergence_panel(series, "elements", "relative error")}}}};
  return result;
}

constexpr double extrapolation_round_off = 1e-8;

Measurement measure_grid_convergence(Study &study) {
  const auto size_with = [&](Solver solver) {
    return size_of_cycle(study.model(solver), study.cycle(solver));
  };
  const double size = size_with(study.primary());
  const hybrid::Layout &layout = study.model(study.primary()).layout();
  // The coarsest mesh on which the error falls evenly, which takes more elements under a kick.
  const int elements = layout.is_forced() ? 8 : 16;
  const auto stretches = static_cast<int>(study.beam().steps().size() + layout.points().size() + 1);
  fem::Options cubics{.degree = 3};
  if (!layout.description.beam.mesh)
    cubics.elements = std::max(elements, stretches);
  std::vector<double> sizes;
  for (const int subdivisions : {4, 2, 1}) {
    cubics.subdivisions = subdivisions;
    sizes.push_back(size_of_cycle_on(study, cubics));
  }
  const GridConvergence found = grid_convergence(sizes[0], sizes[1], sizes[2]);
  const double departure = std::abs(found.order - 4);
  if (constexpr double whole_order = 1.0; !(departure < whole_order))
    throw Skip("On cubic meshes this cycle's error does not fall at an order near 4, so it cannot "
               "be extrapolated.");
  // An order that is over a tenth from 4 shows that the meshes are not yet in the asymptotic range.
  // The index then takes the lower of the two, and the safety factor 3 in place of 1.25.
  constexpr double asymptotic_departure = 0.4;
  const double index = departure <= asymptotic_departure
                           ? found.index
                           : 3 * relative_difference(sizes[1], sizes[0]) /
                                 (std::exp2(std::min(found.order, 4.0)) - 1);
  const Observable scaled_size = [&](Solver solver) {
    return Eigen::VectorXd::Constant(1, size_with(solver) / size);
  };
  // The index covers the smooth part of the cubics' error. Fast modes that ring on add a part that
  // does not fall evenly, in the cubics and in the primary model alike.
  const double allowance =
      truncation_allowance(study, scaled_size) + mesh_allowance(study, scaled_size);
  return {
      .value = relative_difference(size, found.limit),
      .tolerance = index + extrapolation_round_off + allowance,
      .detail = fmt::format(
          "Order {:.2f}, limit {:.10g} and a grid convergence index of {:.2g}; the {} has {:.10g}.",
          found.order, found.limit, index, title(study.primary()), size),
      .quantities = {{layout.is_forced() ? "extrapolated swing" : "extrapolated period",
                      found.limit, six_digits * size}}};
}

/// Gives a @p check what all have whose problem does not depend on the case.
Check of_elements(Check check) {
  check.hint = "The problem is fixed, so the fault is in the element or its assembly.";
  check.scope = for_all_beams;
  return check;
}

} // namespace

std::vector<Check> elements_checks() {
  return {
      of_elements(
          {.id = "elements.patch",
           .what = "The largest error in the deflection, slope and curvature under a tip force and "
                   "moment, on an irregular mesh.",
           .why =
               "The answer is a cubic, which every mesh must give exactly. It would reveal slope "
               "functions that are not scaled by their element's length.",
           .sources = {"finite elements", "the closed form"},
           .tolerance = 1e-11,
           .tolerance_reason = "Only round-off remains, and the curvature magnifies it by 1/h².",
           .measure = measure_patch}),
      of_elements(
          {.id = "elements.manufactured",
           .what =
               "The departure from orders 4 (cubics) and 6 (quintics) of the mean square error, "
               "with EI = eˣ and a distributed load.",
           .why = "It would reveal a wrong quadrature, or a property taken at the wrong place.",
           .sources = {"finite elements", "the manufactured solution x/3 − sin(3x)/9"},
           .tolerance = order_tolerance,
           .tolerance_reason = order_reason,
           .measure = measure_manufactured}),
      of_elements(
          {.id = "elements.frequency_order",
           .what =
               "The departure from orders 4 (cubics) and 8 (quintics) of the error in a frequency.",
           .why = "It would reveal a mass matrix that is not consistent, or shapes that are not "
                  "complete.",
           .sources = {"finite elements", "the characteristic equation"},
           .tolerance = order_tolerance,
           .tolerance_reason = order_reason,
           .measure = measure_frequency_order}),
      of_elements(
          {.id = "elements.round_off",
           .what = "The relative error of ω₁ on 1024 irregular cubics.",
           .why =
               "The stiffness matrix's condition grows as h⁻⁴, so a plain solve would lose all but "
               "five digits here.",
           .sources = {"finite elements", "the characteristic equation"},
           .tolerance = 1e-9,
           .tolerance_reason = "A fine mesh must not be less accurate than the default one.",
           .measure = measure_round_off}),
      of_elements(
          {.id = "elements.stepped_beam",
           .what =
               "The larger error in the period and the Poincaré velocity of the paper's "
               "oscillator, with EI = 2 and ρA = 1.25 on the first half of the beam and F = 16.",
           .why = "It would reveal a step that is smeared over an element, or a curvature forced "
                  "to be continuous.",
           .sources = {"finite elements",
                       "a Legendre–Galerkin solution: 2.834022124 and −0.808002292"},
           .tolerance = seven_decimals,
           .tolerance_reason =
               "The default mesh is meant to give seven decimals, and the reference has nine.",
           .measure = measure_stepped_beam}),
      {.id = "elements.period_order",
       .what = "The departure from 4 of the order at which the period converges on cubics.",
       .why = "It would reveal an event layer that spoils the order of the elements.",
       .sources = {"cubic elements", "40 quintic elements"},
       .tolerance = order_tolerance,
       .tolerance_reason = order_reason,
       .hint = "The problem is fixed, so the fault is in the event layer.",
       .measure = measure_period_order},
      between_solvers(
          {.id = "elements.grid_convergence",
           .what = "The relative difference of the cycle's period, or with forcing of its swing, "
                   "from its Richardson extrapolation over three cubic meshes.",
           .why = "It would reveal a cycle that has not converged, on any beam.",
           .sources = {"the primary model", "Richardson extrapolation"},
           .tolerance = extrapolation_round_off,
           .tolerance_reason =
               "The grid convergence index of the finest mesh, and 1e-8 for round-off.",
           .measure = measure_grid_convergence,
           .scope = for_all_beams})};
}

} // namespace kickbeam::verification
