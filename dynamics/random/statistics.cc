#include <kickbeam/dynamics/random_sample.h>
#include <kickbeam/general/budget.h>
#include <kickbeam/hybrid/layout.h>

#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::dynamics {
namespace {

using Sums = RandomSums;

/// A column for each independent group of stretches, which are the samples unless there is only
/// one. The function @p of gives the numbers of a stretch, and @p join those of two together.
template <typename Of, typename Join>
Eigen::MatrixXd by_group(const std::vector<RandomSample> &samples, const Of &of, const Join &join) {
  const bool is_single = samples.size() == 1;
  const auto stretches = std::ssize(samples.front().stretches);
  Eigen::MatrixXd groups(of(samples.front().stretches.front(), false).size(),
                         is_single ? stretches : std::ssize(samples));
  for (Eigen::Index i = 0; i < std::ssize(samples); ++i)
    for (Eigen::Index k = 0; k < stretches; ++k) {
      const Eigen::VectorXd own = of(samples[i].stretches[k], 2 * k >= stretches);
      auto group = groups.col(is_single ? k : i);
      group = is_single || k == 0 ? own : Eigen::VectorXd(group.binaryExpr(own, join));
    }
  return groups;
}

/// A @p statistic of the sum of some @p groups, and its error from leaving out each in turn.
template <typename Function>
Statistic jackknife(const Eigen::MatrixXd &groups, const Function &statistic) {
  const Eigen::VectorXd total = groups.rowwise().sum();
  const auto count = static_cast<double>(groups.cols());
  Eigen::ArrayXd others(groups.cols());
  for (Eigen::Index i = 0; i < groups.cols(); ++i)
    others[i] = statistic(total - groups.col(i));
  return {statistic(total), std::sqrt((count - 1) * (others - others.mean()).square().mean())};
}

/// Row 0 of the @p groups is their duration.
Statistic per_time(const Eigen::MatrixXd &groups, Eigen::Index row) {
  return jackknife(groups, [row](const Eigen::VectorXd &sums) { return sums[row] / sums[0]; });
}

/// The greatest of many peaks scatters about as much as that of a few: by the width of their tail.
template <typename Of>
Statistic greatest_of(const std::vector<RandomSample> &samples, const Of &of) {
  const Eigen::ArrayXd peaks =
      by_group(
          samples, [&](const Sums &sums, bool) { return Eigen::VectorXd::Constant(1, of(sums)); },
          [](double one, double other) { return std::max(one, other); })
          .reshaped();
  return {peaks.maxCoeff(),
          std::sqrt((peaks - peaks.mean()).square().sum() / static_cast<double>(peaks.size() - 1))};
}

/// From ∫xᵏ dt for k from 0 to 4, the same for x + @p shift.
Eigen::VectorXd shifted_moments(Eigen::VectorXd moments, double shift) {
  for (int done = 0; done < 4; ++done)
    for (int power = 4; power > done; --power)
      moments[power] += shift * moments[power - 1];
  return moments;
}

/// The same about the mean, and per time.
Eigen::VectorXd central_moments(const Eigen::VectorXd &sums) {
  return shifted_moments(sums.head(5) / sums[0], -sums[1] / sums[0]);
}

/// The mean of a row of some @p values, which have a column for each sample, and its error.
BinnedStatistics mean_of_samples(Eigen::VectorXd edges, const Eigen::ArrayXXd &values) {
  const auto count = static_cast<double>(values.cols());
  const Eigen::ArrayXd means = values.rowwise().mean();
  return {std::move(edges), means,
          ((values.colwise() - means).square().rowwise().mean() / (count - 1)).sqrt()};
}

/// The weights of some @p histograms in the bins from the @p first to the @p last, at this @p
/// level. Lower ones are counted with the first.
Eigen::ArrayXXd in_common_bins(const std::vector<const Histogram *> &histograms, long level,
                               long first, long last) {
  Eigen::ArrayXXd weights = Eigen::ArrayXXd::Zero(last + 1 - first, std::ssize(histograms));
  for (Eigen::Index i = 0; i < weights.cols(); ++i)
    for (long k = 0; k < std::ssize(histograms[i]->weights); ++k) {
      const long bin = (histograms[i]->first + k) >> std::min(level - histograms[i]->level, 63L);
      weights(std::clamp(bin, first, last) - first, i) += histograms[i]->weights[k];
    }
  return weights;
}

Eigen::ArrayXd numbers_from(long first, long last) {
  return Eigen::ArrayXd::LinSpaced(last + 1 - first, static_cast<double>(first),
                                   static_cast<double>(last));
}

BinnedStatistics distribution_of(const std::vector<const Histogram *> &histograms,
                                 const ProbeStatistics &probe, double duration) {
  // With as many bins as one sample has at most, the figure is smooth and its tails are not ragged.
  constexpr double most_bins = 128;
  long level = std::ranges::max(histograms, {}, &Histogram::level)->level;
  while (probe.greatest.value - probe.least.value > most_bins * std::exp2(level))
    ++level;
  const double width = std::exp2(level);
  const long first = std::lround(std::floor(probe.least.value / width));
  const long last = std::lround(std::floor(probe.greatest.value / width));
  return mean_of_samples(width * numbers_from(first, last + 1),
                         in_common_bins(histograms, level, first, last) / (duration * width));
}

BinnedStatistics cycles_of(const std::vector<const Histogram *> &histograms, double duration) {
  // A cycle of a thousandth of the largest does no damage.
  constexpr long bins = 10L * Histogram::bins_per_octave;
  std::optional<long> last;
  for (const Histogram *histogram : histograms)
    if (!histogram->weights.empty())
      last = std::max(last, std::optional(histogram->first + std::ssize(histogram->weights) - 1));
  if (!last)
    return {};
  const long first = *last + 1 - bins;
  Eigen::VectorXd edges =
      Eigen::pow(2.0, numbers_from(first, *last + 1) / Histogram::bins_per_octave);
  edges[0] = 0.0;
  return mean_of_samples(edges, in_common_bins(histograms, 0, first, *last) / duration);
}

} // namespace

double RandomStatistics::relative_error() const {
  double largest = 0.0;
  for (const ProbeStatistics &probe : probes)
    largest = std::fmax(largest, probe.rms.error / probe.rms.value);
  return largest;
}

// Welford's update, which loses no digits.
void RandomTally::add(RandomSample sample) {
  const Eigen::ArrayXXd densities = std::exchange(sample.densities, {});
  samples_.push_back(std::move(sample));
  if (samples_.size() == 1)
    mean_densities_ = density_squares_ = Eigen::ArrayXXd::Zero(densities.rows(), densities.cols());
  const Eigen::ArrayXXd change = densities - mean_densities_;
  mean_densities_ += change / static_cast<double>(samples_.size());
  density_squares_ += change * (densities - mean_densities_);
}

ProbeStatistics RandomTally::of_probe(Eigen::Index probe) const {
  enum Row { cycles = 5, damage, early_square, late_square, rows };
  const double origin = samples_.front().stretches.front().probes(Sums::origin, probe);
  const auto square_integral = [origin](const Eigen::VectorXd &sums) {
    return shifted_moments(sums.head(5), origin)[2];
  };
  const auto of_stretch = [&](const Sums &sums, bool is_late) {
    const auto own = sums.probes.col(probe);
    Eigen::VectorXd numbers = Eigen::VectorXd::Zero(rows);
    numbers.head(early_square) << sums.duration, own.head<Sums::origin>();
    numbers = shifted_moments(numbers, own[Sums::origin] - origin);
    numbers[is_late ? late_square : early_square] = square_integral(numbers);
    return numbers;
  };
  const Eigen::MatrixXd groups = by_group(samples_, of_stretch, std::plus<double>());
  const auto rms = [&](const Eigen::VectorXd &sums) {
    return std::sqrt(std::max(square_integral(sums), 0.0) / sums[0]);
  };
  const Entry &given = model_.description().probes[probe];

  ProbeStatistics all{hybrid::label_of(model_.description().probes, probe)};
  all.mean = per_time(groups, 1);
  all.mean.value += origin;
  all.rms = jackknife(groups, rms);
  all.deviation = jackknife(groups, [](const Eigen::VectorXd &sums) {
    return std::sqrt(std::max(central_moments(sums)[2], 0.0));
  });
  all.kurtosis = jackknife(groups, [](const Eigen::VectorXd &sums) {
    const Eigen::VectorXd moments = central_moments(sums);
    return moments[4] / moments[2] / moments[2];
  });
  all.least =
      greatest_of(samples_, [=](const Sums &sums) { return -sums.probes(Sums::least, probe); });
  all.least.value = 0.0 - all.least.value;
  all.greatest =
      greatest_of(samples_, [=](const Sums &sums) { return sums.probes(Sums::greatest, probe); });
  all.cycle_rate = per_time(groups, cycles);
  if (given.has("fatigue_exponent"))
    all.damage_rate = per_time(groups, damage);
  all.drift = jackknife(groups, [](const Eigen::VectorXd &sums) {
    return 2 * (sums[late_square] - sums[early_square]) / (sums[late_square] + sums[early_square]);
  });
  if (samples_.size() == 1)
    all.sample_rms = {all.rms.value};
  for (Eigen::Index i = std::ssize(all.sample_rms); i < std::ssize(samples_); ++i)
    all.sample_rms.push_back(rms(groups.col(i)));
  if (probe < mean_densities_.cols())
    add_curves(all, probe);
  return all;
}

void RandomTally::add_curves(ProbeStatistics &statistics, std::size_t probe) const {
  const auto count = static_cast<double>(samples_.size());
  const auto column = static_cast<Eigen::Index>(probe);
  statistics.density = {
      Eigen::VectorXd::NullaryExpr(std::ssize(plan_.band_edges),
                                   [this](Eigen::Index i) {
                                     return (static_cast<double>(plan_.band_edges[i]) - 0.5) *
                                            plan_.resolution();
                                   }),
      mean_densities_.col(column), (density_squares_.col(column) / count / (count - 1)).sqrt()};
  std::vector<const Histogram *> distributions, cycles;
  for (const RandomSample &sample : samples_) {
    distributions.push_back(&sample.distributions[probe]);
    cycles.push_back(&sample.cycles[probe]);
  }
  statistics.distribution = distribution_of(distributions, statistics, plan_.duration);
  statistics.cycles = cycles_of(cycles, plan_.duration);
}

ContactStatistics RandomTally::of_contact(Eigen::Index law) const {
  const Eigen::MatrixXd groups = by_group(
      samples_,
      [law](const Sums &sums, bool) {
        return (Eigen::VectorXd(1 + Sums::peak_force) << sums.duration,
                sums.contacts.col(law).head<Sums::peak_force>())
            .finished();
      },
      std::plus<double>());
  const hybrid::PlacedLaw &placed = model_.layout().laws[law];
  ContactStatistics all{
      placed.label, per_time(groups, 1 + Sums::count), per_time(groups, 1 + Sums::time_in_contact),
      greatest_of(samples_,
                  [law](const Sums &sums) { return sums.contacts(Sums::peak_force, law); }),
      per_time(groups, 1 + Sums::dissipated)};
  if (placed.law.friction_coefficient || placed.law.wears)
    all.work_rate = per_time(groups, 1 + Sums::wear_work);
  return all;
}

RandomStatistics RandomTally::statistics() const {
  RandomStatistics all{samples_.size(), static_cast<double>(samples_.size()) * plan_.duration};
  for (Eigen::Index i = 0; i < std::ssize(model_.description().probes); ++i)
    all.probes.push_back(of_probe(i));
  for (Eigen::Index i = 0; i < std::ssize(model_.layout().laws); ++i)
    all.contacts.push_back(of_contact(i));
  const Eigen::MatrixXd works = by_group(
      samples_,
      [](const Sums &sums, bool) {
        return Eigen::VectorXd{{sums.duration, sums.input, sums.loss, sums.input - sums.loss}};
      },
      std::plus<double>());
  all.input_power = per_time(works, 1);
  all.dissipated_power = per_time(works, 2);
  all.power_imbalance = per_time(works, 3);
  return all;
}

RandomStatistics sample_statistics(const hybrid::Model &model, const RandomPlan &plan,
                                   std::size_t samples, std::size_t first,
                                   const Progress &progress) {
  RandomTally tally(model, plan);
  std::size_t next = 0;
  // Samples run side by side, and few are of no use, so together they may take several budgets.
  constexpr double budgets = 4;
  const double work = budgets * Budget::left() / static_cast<double>(samples);
  const Budget unlimited = Budget::apart();
  tbb::parallel_pipeline(
      2 * static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()),
      tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order,
                                          [&](tbb::flow_control &control) {
                                            if (next == samples)
                                              control.stop();
                                            return first + next++;
                                          }) &
          tbb::make_filter<std::size_t, RandomSample>(tbb::filter_mode::parallel,
                                                      [&](std::size_t index) {
                                                        const Budget own = Budget::apart(work);
                                                        return record_sample(model, plan, index);
                                                      }) &
          tbb::make_filter<RandomSample, void>(tbb::filter_mode::serial_in_order,
                                               [&](RandomSample sample) {
                                                 tally.add(std::move(sample));
                                                 if (progress)
                                                   progress(tally.count(), samples);
                                               }));
  return tally.statistics();
}

} // namespace kickbeam::dynamics
