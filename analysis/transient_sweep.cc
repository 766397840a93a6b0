#include "transient_sweep.h"

#include "accuracy_report.h"
#include "transient_plan.h"

#include <kickbeam/dynamics/transient.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/transient_figures.h>

#include <fmt/core.h>
#include <tbb/parallel_for.h>
#include <tbb/partitioner.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <mutex>

namespace kickbeam::analysis {
namespace {

/// The members of a probe's reading that a sweep shows, with their names.
constexpr std::array swept_members{std::pair("least", &dynamics::ProbeReading::least),
                                   std::pair("greatest", &dynamics::ProbeReading::greatest),
                                   std::pair("rms", &dynamics::ProbeReading::rms)};

/// The numbers of a run, in the order of the table's columns.
std::vector<double *> numbers_in(Sweep::Run &run) {
  std::vector<double *> numbers{&run.value};
  for (dynamics::ProbeReading &probe : run.probes)
    for (const auto &[name, member] : swept_members)
      numbers.push_back(&(probe.*member));
  for (double &force : run.extremes.peak_forces)
    numbers.push_back(&force);
  numbers.insert(numbers.end(), {&run.extremes.least, &run.extremes.greatest});
  return numbers;
}

std::vector<std::string> header_of(const hybrid::Model &model) {
  std::vector<std::string> header{"value"};
  for (std::size_t i = 0; i < model.description().probes.size(); ++i)
    for (const auto &[name, member] : swept_members)
      header.push_back(hybrid::label_of(model.description().probes, i) + '.' + name);
  for (const std::string &name : model.attachment_names())
    header.push_back("peak_force_" + name);
  header.insert(header.end(), {"least", "greatest"});
  return header;
}

class TransientSweep {
public:
  TransientSweep(Context &context, const dynamics::SweepOptions &options, double duration)
      : context_(context), model_(context.model()), options_(options), duration_(duration),
        start_(options.start.value_or(hybrid::PointMotion{})) {
    Sweep::Run unknown{
        .extremes = {.peak_forces = std::vector<double>(model_.layout().laws.size())}};
    for (std::size_t i = 0; i < model_.description().probes.size(); ++i)
      unknown.probes.push_back({.name = hybrid::label_of(model_.description().probes, i),
                                .time_of_peak = no_estimate,
                                .final = no_estimate});
    for (double *number : numbers_in(unknown))
      *number = no_estimate;
    for (const double value : dynamics::sweep_values(options, model_.description()))
      runs.emplace_back(unknown).value = value;
  }

  /// Every so many values, from the @p first.
  void run_share(std::size_t first, std::size_t stride) {
    const std::size_t count = (runs.size() + stride - 1 - first) / stride;
    std::mutex mutex;
    std::size_t done = 0;
    tbb::parallel_for(
        std::size_t{0}, count,
        [&](std::size_t i) {
          Sweep::Run &run = runs[first + i * stride];
          try {
            const dynamics::Transient transient = transient_at(run.value);
            run.extremes = transient.extremes;
            for (std::size_t k = 0; k < run.probes.size(); ++k)
              for (const auto &[name, member] : swept_members)
                run.probes[k].*member = transient.readings.probes[k].*member;
          } catch (const ComputationError &) {
            // Its numbers stay NaN, and report_failures() gives the cause.
          }
          const std::lock_guard lock(mutex);
          options_.progress(++done, count);
        },
        tbb::simple_partitioner());
  }

  /// Brings the shares of all ranks to the first.
  void gather(const Ranks &ranks) {
    const auto for_each_number = [&](std::size_t rank, const auto &visit) {
      for (std::size_t i = rank; i < runs.size(); i += ranks.count())
        std::ranges::for_each(numbers_in(runs[i]), visit);
    };
    std::string bytes;
    for_each_number(ranks.rank(), [&bytes](const double *number) {
      bytes.append(reinterpret_cast<const char *>(number), sizeof(double));
    });
    std::size_t rank = 0;
    for (const std::string &theirs : ranks.gather(std::move(bytes))) {
      const char *next = theirs.data();
      for_each_number(++rank, [&next](double *number) {
        std::memcpy(number, next, sizeof(double));
        next += sizeof(double);
      });
    }
  }

  void report_failures() const {
    const auto has_failed = [](const Sweep::Run &run) { return std::isnan(run.extremes.least); };
    const auto first = std::ranges::find_if(runs, has_failed);
    context_.json()["failures"] = std::ranges::count_if(runs, has_failed);
    try {
      if (first != runs.end())
        transient_at(first->value);
    } catch (const ComputationError &error) {
      context_.warn(fmt::format(
          "{} values have no numbers, since their motions could not be followed. At {} = {}: {}",
          std::ranges::count_if(runs, has_failed), options_.parameter, first->value, error.what()));
    }
  }

  /// The worst of a few values, which are spread evenly.
  void report_errors() const {
    constexpr std::size_t most_probed = 3;
    if (!context_.wants_accuracy())
      return;
    const std::size_t count = std::min(runs.size(), most_probed);
    const Progress progress = context_.progress("accuracy");
    verification::ErrorEstimator estimator(context_.discretisation(), true);
    verification::Accuracy worst;
    std::string subject = "the transients";
    std::vector<double> probe_errors;
    for (std::size_t i = 0; i < count; ++i) {
      progress(i, count);
      const Sweep::Run &run = runs[(2 * i + 1) * runs.size() / (2 * count)];
      if (std::isnan(run.extremes.least))
        continue;
      const dynamics::Transient transient = transient_at(run.value);
      verification::TransientAccuracy accuracy =
          verification::transient_accuracy(estimator, transient, start_);
      include_probe_errors(probe_errors, transient.readings, accuracy.readings);
      accuracy.is_lost_to_chaos = accuracy.has_parted && dynamics::is_chaotic(transient);
      if (std::isnan(worst.estimate) || accuracy.estimate > worst.estimate) {
        worst = accuracy;
        subject = fmt::format("the transient at {} = {:.8g} (the worst of {} spot checks)",
                              options_.parameter, run.value, count);
      }
    }
    progress(count, count);
    report_accuracy(context_, worst, subject);
    report_probe_errors(context_, probe_errors, !worst.is_lost_to_chaos);
  }

  std::vector<Sweep::Run> runs;

private:
  dynamics::Transient transient_at(double value) const {
    const hybrid::Model model = model_.with(options_.parameter, value);
    return dynamics::run_transient(model, model.start(start_), duration_);
  }

  Context &context_;
  hybrid::Model model_;
  const dynamics::SweepOptions &options_;
  double duration_;
  hybrid::PointMotion start_;
};

/// The peak of each probe, or else of the output point, and the peak forces.
io::Figure figure_of(const std::vector<Sweep::Run> &runs, const hybrid::Model &model,
                     const std::string &parameter) {
  io::PanelStack stack({.label = parameter});
  const auto add = [&](const std::string &label, const std::string &name, const auto &peak_of) {
    // More markers would hide their line.
    constexpr std::size_t most_marked = 60;
    io::Series series{.label = name,
                      .style = runs.size() > most_marked ? io::Style::line
                                                         : io::Style::line_with_markers};
    for (const Sweep::Run &run : runs) {
      series.x.push_back(run.value);
      series.y.push_back(peak_of(run));
    }
    stack.add(label, std::move(series));
  };
  const std::vector<Entry> &probes = model.description().probes;
  if (probes.empty())
    add("peak displacement", "output point",
        [](const Sweep::Run &run) { return std::max(-run.extremes.least, run.extremes.greatest); });
  for (std::size_t i = 0; i < probes.size(); ++i)
    add("peak " + hybrid::shown_quantity_of(probes[i]), hybrid::label_of(probes, i),
        [i](const Sweep::Run &run) { return run.probes[i].peak(); });
  for (std::size_t i = 0; i < model.layout().laws.size(); ++i)
    add("peak force", model.layout().laws[i].label,
        [i](const Sweep::Run &run) { return run.extremes.peak_forces[i]; });
  return stack.figure();
}

/// Where each curve of the @p figure is least and greatest. The table has the digits.
void print_ranges(Context &context, const io::Figure &figure) {
  for (const io::Panel &panel : figure.panels)
    for (const io::Series &series : panel.series) {
      std::map<double, double> value_at;
      for (std::size_t i = 0; i < series.y.size(); ++i)
        if (std::isfinite(series.y[i]))
          value_at.emplace(series.y[i], series.x[i]);
      if (!value_at.empty())
        context.print(series.label,
                      fmt::format("{} from {:.3g} at {:g} to {:.3g} at {:g}", panel.y.label,
                                  value_at.begin()->first, value_at.begin()->second,
                                  value_at.rbegin()->first, value_at.rbegin()->second));
    }
}

} // namespace

Sweep sweep_transients(Context &context, const dynamics::SweepOptions &options, double duration) {
  const Ranks &ranks = context.ranks;
  std::optional<TransientSweep> own;
  ranks.together([&] {
    own.emplace(context, options, transient_duration(context, duration).value())
        .run_share(ranks.rank(), ranks.count());
  });
  TransientSweep &study = own.value();
  study.gather(ranks);
  if (!ranks.is_first())
    return {};

  const hybrid::PointMotion start = options.start.value_or(hybrid::PointMotion{});
  context.print("transients",
                fmt::format("{} values of {}, each starting {}, until t = {:.10g}",
                            study.runs.size(), options.parameter, start_in_words(start), duration));
  context.json().update(
      {{"parameter", options.parameter}, {"values", study.runs.size()}, {"duration", duration}});
  study.report_failures();
  study.report_errors();
  const auto runs = shared(study.runs);
  const auto figure = shared(figure_of(*runs, context.model(), options.parameter));
  print_ranges(context, *figure);
  context.add_table("sweep.csv",
                    [runs, header = header_of(context.model())](io::TableWriter &table) {
                      table.begin(header);
                      for (Sweep::Run run : *runs) {
                        for (const double *number : numbers_in(run))
                          table.add(*number);
                        table.end_row();
                      }
                    });
  context.add_figure("sweep.png", [figure] { return *figure; });
  return {{}, {}, *runs};
}

} // namespace kickbeam::analysis
