#include "ritz.h"

#include <kickbeam/general/budget.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/verification/study.h>

#include <fmt/format.h>
#include <oneapi/tbb/collaborative_call_once.h>

#include <exception>
#include <map>
#include <mutex>
#include <numbers>

namespace kickbeam::verification {

using models::Discretisation;

std::string name(Solver solver) {
  constexpr std::array names{"modal",       "fem",           "rom",           "variance_rom",
                             "refined_fem", "default_modal", "doubled_modal", "default_fem",
                             "doubled_fem", "ritz",          "doubled_ritz"};
  return names.at(static_cast<std::size_t>(solver));
}

std::string title(Solver solver) {
  constexpr std::array titles{"modal model",         "finite element model",
                              "reduced model",       "model reduced by variance",
                              "refined mesh",        "model of 25 modes",
                              "model of 50 modes",   "default mesh",
                              "halved default mesh", "Ritz model",
                              "doubled Ritz model"};
  return titles.at(static_cast<std::size_t>(solver));
}

struct Study::Cache {
  struct Entry {
    tbb::collaborative_once_flag once;
    std::shared_ptr<const void> value;
    std::exception_ptr failure;
  };

  std::mutex mutex;
  std::map<std::string, Entry> entries;
};

Study::Study(Setup setup)
    : setup_(std::move(setup)), kind_(scope_of(description())),
      beam_(fem::resolve(description().beam)), cache_(std::make_unique<Cache>()) {
  // A faulty request is refused here, instead of failing every check.
  fem::mesh_nodes(fem_options());
  rom::Options{setup_.closure_tolerance}.validate();
  if (is(for_imported))
    model(Solver::modal);
  else if (beam_.is_uniform())
    modal::modal_form(description().oscillator.value_or(hybrid::Oscillator{}), modal_options());
}

Study::~Study() = default;

const void *Study::find_or_make(const std::string &key,
                                const std::function<std::shared_ptr<const void>()> &make) {
  std::unique_lock lock(cache_->mutex);
  Cache::Entry &entry = cache_->entries[key];
  lock.unlock();
  // With a mutex, a thread that waits for TBB within make() could take up a check that needs this
  // very entry, and deadlock. Here it is isolated, and the threads that wait for it help it.
  // It is chance which check asks first, so none pays for a shared result.
  const Budget unlimited = Budget::apart();
  tbb::collaborative_call_once(entry.once, [&] {
    try {
      const Budget own = Budget::apart(budget());
      entry.value = make();
    } catch (...) {
      entry.failure = std::current_exception();
    }
  });
  if (entry.failure)
    std::rethrow_exception(entry.failure);
  return entry.value.get();
}

double Study::frequency_unit() const {
  return setup_.is_in_hertz ? 2 * std::numbers::pi : 1.0;
}

std::string Study::in_words(const Eigen::VectorXd &frequencies) const {
  const Eigen::VectorXd values = frequencies / frequency_unit();
  const std::string list = fmt::format("{:.8g}", fmt::join(values, ", "));
  return setup_.is_in_hertz ? list + " Hz" : "ω = " + list;
}

double Study::budget() const {
  constexpr double usual = 10 * Budget::second;
  constexpr double factor_of_full = 10;
  return usual * setup_.effort * (setup_.full ? factor_of_full : 1.0);
}

bool Study::is_paper_case() const {
  // The length of a mesh is a sum, and has its round-off.
  constexpr double round_off = 1e-12;
  return is(for_oscillator) && oscillator() == hybrid::Oscillator{} && !setup_.start &&
         setup_.closure_tolerance == Setup{}.closure_tolerance && beam_.is_uniform() &&
         std::abs(beam_.length() - 1) < round_off && beam_.bending_stiffness(0.0) == 1.0 &&
         beam_.mass_per_length(0.0) == 1.0;
}

void Study::require_paper_case() const {
  if (!is_paper_case())
    throw Skip("It applies to the paper's case only.");
}

Solver Study::primary() const {
  return beam_.is_uniform() ? Solver::modal : Solver::fem;
}

Solver Study::counterpart() const {
  if (beam_.is_uniform())
    return Solver::fem;
  return beam_.steps().size() + hybrid::Layout(description()).points().size() <= max_ritz_steps + 1
             ? Solver::ritz
             : Solver::refined_fem;
}

Solver Study::canonical(Solver solver) const {
  const bool has_default_mesh = !setup_.elements && setup_.degree == Setup{}.degree;
  if (solver == Solver::default_modal && modal_options().modes == modal::Options{}.modes)
    return Solver::modal;
  if (solver == Solver::default_fem && has_default_mesh)
    return Solver::fem;
  return solver == Solver::doubled_fem && has_default_mesh ? Solver::refined_fem : solver;
}

modal::Options Study::modal_options() const {
  if (!beam_.is_uniform())
    throw Skip("The beam is not uniform, so it has no analytic modes.");
  return {.modes = setup_.modes.value_or(modal::Options{}.modes), .beam = beam_};
}

fem::Options Study::fem_options() const {
  return {.elements = setup_.elements, .degree = setup_.degree, .beam = description().beam};
}

Discretisation Study::discretisation(Solver solver) const {
  // They resolve about as much as the default mesh, and the exact flow takes no more shapes.
  constexpr int ritz_terms = 48;
  constexpr int most_ritz_shapes = 160;
  const int factor = solver == Solver::refined_fem || solver == Solver::doubled_modal ||
                             solver == Solver::doubled_fem || solver == Solver::doubled_ritz
                         ? 2
                         : 1;
  switch (solver) {
  case Solver::fem:
  case Solver::refined_fem:
    return Discretisation{fem_options()}.refined(factor);
  case Solver::default_fem:
  case Solver::doubled_fem:
    return Discretisation{fem::Options{.beam = description().beam}}.refined(factor);
  case Solver::ritz:
  case Solver::doubled_ritz:
    return ritz_discretisation(description(), factor * ritz_terms, most_ritz_shapes);
  default:
    if (description().matrices)
      return Discretisation{sparse_options()}.refined(factor);
    if (solver == Solver::modal)
      return {modal_options()};
    return Discretisation{modal::Options{.beam = modal_options().beam}}.refined(factor);
  }
}

const hybrid::Model &Study::model(Solver solver) {
  if (solver == Solver::closure_rom || solver == Solver::variance_rom)
    return reduction(solver).model;
  return cached("model " + name(solver),
                [&] { return discretisation(solver).build(description()); });
}

std::string Study::why_not_steady() const {
  return fmt::format("There is no steady state, since {}.",
                     hybrid::Layout(description()).passing_load);
}

const dynamics::SteadyState &Study::steady_state(Solver solver) {
  return cached("steady state " + name(solver), [&] {
    const hybrid::Model &own = model(solver);
    if (!own.layout().has_steady_loads())
      throw Skip(why_not_steady());
    if (solver != primary() && steady_state(primary()).regime != dynamics::Regime::rest)
      return dynamics::settle(own,
                              own.nearest_state(model(primary()), steady_state(primary()).state));
    try {
      return dynamics::settle(own, {.start = setup_.start});
    } catch (const NoSteadyState &error) {
      throw Skip(fmt::format("There is no steady state: {}.", error.what()));
    }
  });
}

const dynamics::SteadyState &Study::oscillation(Solver solver) {
  const dynamics::Regime regime = steady_state(primary()).regime;
  if (regime == dynamics::Regime::rest)
    throw Skip("The motion comes to rest, so there is no oscillation.");
  if (regime == dynamics::Regime::unsettled)
    throw Skip("The motion does not settle, so there is no steady state.");
  return steady_state(solver);
}

const dynamics::SteadyState &Study::cycle(Solver solver) {
  const dynamics::Regime regime = oscillation(primary()).regime;
  if (regime != dynamics::Regime::periodic)
    throw Skip(fmt::format("The motion is {}, so there is no cycle.", name(regime)));
  const dynamics::SteadyState &own = steady_state(solver);
  if (own.regime != regime)
    throw ComputationError(fmt::format("the regime of the {} is {}, not periodic as with the {}",
                                       title(solver), name(own.regime), title(primary())));
  return own;
}

const rom::Reduction &Study::reduction(Solver solver) {
  if (solver == Solver::closure_rom)
    return reduction(primary());
  return cached("reduction " + name(solver), [&] {
    if (solver == Solver::variance_rom)
      return rom::reduce(oscillation(primary()).trajectory,
                         {.dimension = reduction(primary()).variance_dimension});
    const hybrid::Trajectory &record = oscillation(solver).trajectory;
    if (hybrid::energy_ledger(record).dissipated == 0.0)
      throw Skip("No work is dissipated, so energy closure does not apply.");
    return rom::reduce(record, {setup_.closure_tolerance});
  });
}

dynamics::SweepOptions Study::diagram_options() {
  oscillation(primary());
  const double to = oscillator().kick;
  if (to == 0.0)
    throw Skip("There is no kick to vary.");
  constexpr double lowest_kick = 12.45;
  const double from =
      is_paper_case() ? lowest_kick : to * (lowest_kick / hybrid::Oscillator{}.kick);
  const int steps = setup_.full ? 10'000 : is_paper_case() ? 1000 : 400;
  return {.from = from, .to = to, .step = (to - from) / steps, .start = setup_.start};
}

const dynamics::Diagram &Study::diagram(Solver solver) {
  return cached("diagram " + name(solver),
                [&] { return dynamics::sweep(model(solver), diagram_options()); });
}

} // namespace kickbeam::verification
