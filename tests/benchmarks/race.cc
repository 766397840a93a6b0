#include "race.h"

#include "benchmark.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/simulator.h>

#include <fmt/format.h>

namespace kickbeam::benchmarks {

ShortRuns::ShortRuns(const hybrid::Model &model, double each) : duration(each) {
  constexpr int marks = 5;
  for (int run = 0; run < count; ++run) {
    hybrid::State start = model.start({});
    start.time = run;
    start.forcing_phase = static_cast<double>(run) / count;
    hybrid::Simulator simulator(model, start);
    Eigen::MatrixXd &own = positions.emplace_back(model.layout().ports.size(), marks);
    for (int mark = 0; mark < marks; ++mark) {
      while (simulator.next_event(duration * (mark + 1) / marks))
        ++events;
      for (Eigen::Index port = 0; port < own.rows(); ++port)
        own(port, mark) = simulator.port(port).position;
    }
  }
}

double ShortRuns::error_against(const ShortRuns &reference) const {
  std::vector<double> errors(count);
  for (int run = 0; run < count; ++run)
    errors[run] =
        (positions[run] - reference.positions[run]).norm() / reference.positions[run].norm();
  std::ranges::sort(errors);
  return errors[count / 2];
}

CvodeEntrant enter_cvode(const hybrid::Model &model, CvodeSetting setting,
                         const ShortRuns &reference, double error, double part) {
  constexpr std::array names{"Adams", "BDF", "Adams, fixed point"};
  // No tolerance above the error itself gives it.
  for (setting.tolerance = std::pow(10.0, std::floor(std::log10(error))); setting.tolerance > 1e-13;
       setting.tolerance /= std::sqrt(10.0)) {
    const hybrid::Model stepped = with_cvode(model, setting);
    if (const double own = ShortRuns(stepped, reference.duration).error_against(reference);
        own <= error)
      return {fmt::format("{}{}, {:.0e}", names.at(static_cast<std::size_t>(setting.method)),
                          setting.stops_at_samples ? ", stop times" : "", setting.tolerance),
              own, flow_seconds(stepped, part, 1) / part};
  }
  return {};
}

double flow_seconds(const hybrid::Model &model, double duration, int repetitions) {
  return cpu_seconds([&] { hybrid::follow(model, model.start({}), duration, {}); }, repetitions);
}

double race_cvode(const hybrid::Model &model, const hybrid::Model &reference, double duration) {
  constexpr double part = 1.0;
  hybrid::Simulator simulator(model, model.start({}));
  const double exact = cpu_seconds(
      [&] {
        while (simulator.next_event(duration)) {
        }
      },
      1);
  const ShortRuns own(model);
  const ShortRuns finer(reference);
  const double truncation = own.error_against(finer);
  fmt::print(
      "The exact flow takes {:.2f} s for the whole record, with {} events. CVODE is timed on "
      "the first {} s and scaled.\nThe motion is chaotic, so an error is the median of {} "
      "runs of {} s from rest, which have {} events on average.\nAgainst the finer model, that of "
      "the exact flow is {:.1e}. CVODE may have twice that, and gets the quicker of runs with and "
      "without a stop time at each sample.\n\n"
      "| CVODE, tolerance | error | seconds | / exact |\n|---|---|---|---|\n",
      exact, simulator.events(), part, ShortRuns::count, own.duration,
      own.events / ShortRuns::count, truncation);
  double least = std::numeric_limits<double>::infinity();
  for (const Multistep method : {Multistep::bdf, Multistep::adams, Multistep::adams_fixed_point}) {
    const auto entrant = [&](bool stops_at_samples) {
      return enter_cvode(model, {method, 0.0, stops_at_samples}, finer, 2 * truncation, part);
    };
    const CvodeEntrant best =
        std::ranges::min(entrant(false), entrant(true), {}, &CvodeEntrant::seconds);
    fmt::print("| {} | {:.1e} | {:.0f} | {:.0f} |\n", best.name, best.error,
               best.seconds * duration, best.seconds * duration / exact);
    std::fflush(stdout);
    least = std::min(least, best.seconds * duration);
  }
  fmt::print("\n");
  return least;
}

} // namespace kickbeam::benchmarks
