// Loads in time: their values, the linear response to them, and what the contacts take of their
// work.

#include "checks/duhamel.h"
#include "checks/measures.h"
#include "checks/trials.h"

#include <kickbeam/dynamics/readings.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

#include <numbers>
#include <utility>

namespace kickbeam::verification {
namespace {

/// The largest departure of a @p load from its @p formula between two times, over its peak there.
double departure_from_formula(const hybrid::Layout &layout, const hybrid::Load &load,
                              const PlainLaw &formula, double from, double to) {
  constexpr int samples = 4096;
  // Where a load jumps or is steep, the round-off of the time decides its value.
  constexpr double share_of_time = 1e-14;
  const double frequency = layout.description.forcing.frequency;
  const double constant = load.constant;
  double miss = 0.0;
  double peak = std::abs(constant);
  for (int i = 0; i < samples; ++i) {
    // Multiples of the golden ratio keep in step with no period.
    const double time = std::lerp(from, to, std::fmod(i * std::numbers::phi, 1.0));
    const auto value_at = [&](double share) {
      return constant + formula.value(frequency * time * share, time * share);
    };
    const auto [least, greatest] =
        std::minmax({value_at(1 - share_of_time), value_at(1.0), value_at(1 + share_of_time)});
    const double ours = layout.value_of(load, {}, time);
    miss = worse(miss, worse(least - ours, ours - greatest));
    peak = worse(peak, worse(-least, greatest));
  }
  return share_of(miss, peak);
}

Measurement measure_time_laws(Study &study) {
  const hybrid::Model &model = study.model(study.primary());
  const hybrid::Layout &layout = model.layout();
  Measurement result{.value = 0.0};
  int count = 0;
  for (const hybrid::Load &load : layout.loads) {
    if (!load.source || !load.law || layout.time_laws[*load.law].density() != nullptr ||
        !hybrid::is_load(layout.description.attachments[*load.source]))
      continue;
    const PlainLaw formula =
        plain_law(layout.description, layout.description.attachments[*load.source]);
    const double length =
        formula.end > formula.onset ? formula.end - formula.onset : model.slow_period();
    // Closely about the signal, and from the start to well beyond it.
    for (const auto &[from, to] :
         {std::pair(std::max(formula.onset - length / 8, 0.0), formula.onset + 1.125 * length),
          {0.0, 3 * (formula.onset + length)}})
      result.value = worse(result.value, departure_from_formula(layout, load, formula, from, to));
    ++count;
  }
  if (count == 0)
    throw Skip("No load varies by a formula.");
  result.detail = fmt::format("{} {}.", count, count == 1 ? "load varies" : "loads vary");
  return result;
}

/// In the norm of M, over the largest position.
double response_error(const PlainStructure &plain, const PlainResponse &response,
                      const hybrid::Trajectory &record) {
  constexpr std::size_t most_compared = 512;
  const auto size = [&](const Eigen::VectorXd &field) {
    return std::sqrt(field.dot(plain.mass * field));
  };
  double miss = 0.0;
  double largest = 0.0;
  for (std::size_t i = 0; i < response.times.size();
       i += 1 + response.times.size() / most_compared) {
    miss = worse(miss, size(record.motion(response.times[i]).position - response.positions[i]));
    largest = worse(largest, size(response.positions[i]));
  }
  return share_of(miss, largest);
}

Measurement measure_duhamel(Study &study) {
  // The exponential takes 64 products of matrices with two rows for a shape and eight for a load.
  constexpr Eigen::Index most_rows = 640;
  const hybrid::Model model =
      study.discretisation(study.primary()).build(without_switches(study.model(study.primary())));
  const PlainStructure plain(model);
  if (2 * model.size() + 8 * plain.load_shapes.cols() > most_rows)
    throw Skip("The model and its loads are too large for their matrix exponential.");
  const auto duration = [&](double time) { return telling_duration(model, time); };
  Measurement result{.value = 0.0};
  std::size_t panels = 0;
  double end = 0.0;
  for (const double begin : trial_beginnings(study, model, duration)) {
    const hybrid::State start = trial_state(model, {}, begin);
    const PlainResponse response =
        duhamel_response(plain, model.description().forcing.frequency,
                         2 * std::numbers::pi * start.forcing_phase, begin, duration(begin));
    result.value =
        worse(result.value, response_error(plain, response,
                                           hybrid::simulate(model, start, response.times.back())));
    panels += response.times.size();
    end = begin + response.times.back();
  }
  result.detail = fmt::format("{} panels until t = {:.5g}, on {} degrees of freedom.", panels, end,
                              model.size());
  return result;
}

double contact_work_residual(const hybrid::Trajectory &record) {
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(record);
  double sum = 0.0;
  for (const dynamics::ContactReading &contact : dynamics::readings_of(record).contacts)
    sum += contact.dissipated;
  return share_of(std::abs(sum - ledger.contact - ledger.friction),
                  std::max(ledger.dissipated, ledger.largest_energy));
}

Measurement measure_contact_works(Study &study) {
  if (study.model(study.primary()).layout().laws.empty())
    throw Skip("No attachment switches.");
  return worst_over(trial_motions(study, study.primary()), contact_work_residual);
}

} // namespace

std::vector<Check> loads_checks() {
  std::vector<Check> checks{
      {.id = "loads.time_laws",
       .what = "The largest departure of a load from its formula, before, during and after its "
               "signal, over its peak.",
       .why = "All integrators share the time laws. It would reveal a wrong shape, scale, delay or "
              "phase, and a sample that is skipped.",
       .sources = {"the polynomial pieces that the integrators follow",
                   "the formula in the case's keys"},
       .tolerance = 1e-10,
       .tolerance_reason = "The pieces are right to round-off, which the second derivative of an "
                           "unbalance magnifies. The time is allowed a round-off of 1e-14.",
       .hint = "The fault is in the signal's waveform.",
       .measure = measure_time_laws},
      {.id = "loads.duhamel",
       .what = "The largest difference in the motion from rest with all that switches taken away, "
               "over the largest deflection.",
       .why = "It would reveal a load with the wrong shape or time law, and a fault in the closed "
              "form of the response to it.",
       .sources = {"the exact integrator",
                   "Duhamel's integral of the case's equations, by the matrix "
                   "exponential"},
       .tolerance = six_digits,
       .tolerance_reason = "Six digits are wanted. Both are exact but for the round-off of the "
                           "matrices, which gathers in the phase over tens of periods.",
       .hint = "If loads.time_laws and the checks of the equations pass, the fault is in the "
               "exact integrator.",
       .measure = measure_duhamel},
      {.id = "loads.contact_works",
       .what = "The difference between the works that the contacts are said to dissipate, summed, "
               "and those of contact and friction in the energy balance, over the largest energy "
               "or work.",
       .why = "Wear is judged by these. It would reveal a work that is lost or counted twice.",
       .sources = {"the readings of each contact", "the energy balance"},
       .tolerance = 1e-8,
       .tolerance_reason = "The readings integrate polynomials that are right to 1e-12 of the "
                           "largest velocity, which may be far above that in a contact.",
       .hint = "If the checks of the energy balance pass, the fault is in the readings.",
       .measure = measure_contact_works}};
  for (Check &check : checks)
    check.scope = Scope(for_structures | with_loads);
  return checks;
}

} // namespace kickbeam::verification
