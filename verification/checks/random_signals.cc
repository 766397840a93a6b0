// Random signals themselves: their density, their distribution, and their independence.

#include "checks/measures.h"
#include "checks/statistical_test.h"

#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/verification/study.h>

#include <fmt/core.h>
#include <unsupported/Eigen/FFT>

#include <numbers>

namespace kickbeam::verification {
namespace {

/// Each of so many samples gives one segment of so many values, at five to the shortest period.
constexpr Eigen::Index signal_segments = 32, values_in_segment = 1 << 16;
constexpr double values_per_period = 5;

/// The first few random signals of the case. The others are made in the same way.
std::vector<std::size_t> tested_signals(const Case &description) {
  constexpr std::size_t most_tested = 3;
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < description.signals.size() && indices.size() < most_tested; ++i)
    if (hybrid::is_random(description.signals[i]))
      indices.push_back(i);
  return indices;
}

/// A column for each sample. The segments begin at different places in the generator's blocks.
const Eigen::ArrayXXd &segments_of_signal(Study &study, std::size_t index) {
  return study.cached(fmt::format("random signal {}", index), [&] {
    Eigen::ArrayXXd values(values_in_segment, signal_segments);
    for (Eigen::Index sample = 0; sample < values.cols(); ++sample) {
      const Case own = hybrid::with_later_sample({.signals = study.description().signals}, sample);
      const hybrid::Waveform waveform = hybrid::waveform_of(own, own.signals[index]);
      const double step = waveform.time_scale / values_per_period;
      const Eigen::Index pair = sample / 2;
      const double first = waveform.onset + static_cast<double>(pair * values.rows()) * step;
      for (Eigen::Index i = 0; i < values.rows(); ++i)
        values(i, sample) = waveform.value(first + static_cast<double>(i) * step);
    }
    return values;
  });
}

dynamics::Statistic mean_with_error(const Eigen::ArrayXd &values) {
  return {values.mean(), std::sqrt((values - values.mean()).square().mean() /
                                   static_cast<double>(values.size() - 1))};
}

/// From the points alone, by the rule of the manual.
double plain_density(const hybrid::SpectralDensity &density, double frequency) {
  const std::vector<double> &points = density.frequencies();
  const std::vector<double> &values = density.values();
  if (frequency <= points.front() || frequency >= points.back())
    return 0.0;
  const auto i = std::ranges::upper_bound(points, frequency) - points.begin() - 1;
  if (points[i] * values[i] * values[i + 1] == 0.0)
    return values[i] +
           (values[i + 1] - values[i]) * (frequency - points[i]) / (points[i + 1] - points[i]);
  return values[i] * std::pow(frequency / points[i], std::log(values[i + 1] / values[i]) /
                                                         std::log(points[i + 1] / points[i]));
}

/// What the periodogram under Hann's window has in each bin, in the mean: the density, blurred by
/// the square of that window's transform.
Eigen::ArrayXd expected_periodogram(const hybrid::SpectralDensity &density, double width,
                                    Eigen::Index bins) {
  constexpr Eigen::Index parts = 8, reach = 12;
  const Eigen::ArrayXd offsets =
      (Eigen::ArrayXd::LinSpaced(2 * reach * parts, 0, 2 * reach * parts - 1) + 0.5) / parts -
      reach;
  Eigen::ArrayXd kernel =
      ((std::numbers::pi * offsets).sin() / (offsets * (1 - offsets.square()))).square();
  kernel /= kernel.sum();
  const Eigen::ArrayXd fine =
      Eigen::ArrayXd::NullaryExpr((bins + 2 * reach) * parts, [&](Eigen::Index i) {
        return plain_density(density,
                             width * std::abs((static_cast<double>(i) + 0.5) / parts - reach));
      });
  return Eigen::ArrayXd::NullaryExpr(bins, [&](Eigen::Index bin) {
    return (kernel * fine.segment(bin * parts, kernel.size())).sum();
  });
}

void add_bands(StatisticalTest &test, const std::string &name,
               const hybrid::SpectralDensity &density, const Eigen::ArrayXXd &segments) {
  // With fewer bins, a band's power is too far from a Gaussian, and the blur of its ends counts.
  constexpr Eigen::Index fewest_bins = 64;
  constexpr double allowed_share = 0.005;
  // What the window lets through from the rest of the band.
  constexpr double leakage = 1e-7;
  const auto count = static_cast<double>(segments.rows());
  const double width = values_per_period * density.highest() / count;
  const Eigen::Index end = std::lround(density.highest() / width) + 2;
  const Eigen::ArrayXd window =
      (Eigen::ArrayXd::LinSpaced(segments.rows(), 0, count - 1) * std::numbers::pi / count)
          .sin()
          .square();
  Eigen::ArrayXXd measured(end, segments.cols());
  Eigen::FFT<double> transform;
  for (Eigen::Index k = 0; k < segments.cols(); ++k) {
    Eigen::VectorXcd amplitudes;
    transform.fwd(amplitudes, Eigen::VectorXd(window * segments.col(k)));
    measured.col(k) =
        amplitudes.head(end).array().abs2() * 2 / (count * width * window.square().sum());
  }
  const Eigen::ArrayXd expected = expected_periodogram(density, width, end);
  // The last few bins before zero would have the slow part of the signal, which is not resolved.
  const Eigen::Index lowest =
      std::max<Eigen::Index>(std::lround(density.lowest() / width) - 2, fewest_bins / 2);
  for (Eigen::Index to = end, from = 0; to > lowest; to = from) {
    from = to / 2 < lowest + fewest_bins ? lowest : to / 2;
    const double exact = expected.segment(from, to - from).mean();
    test.add(fmt::format("density of {} from {:.4g} to {:.4g} Hz", name,
                         static_cast<double>(from) * width, static_cast<double>(to) * width),
             mean_with_error(measured.middleRows(from, to - from).colwise().mean().transpose()),
             exact, allowed_share * exact + leakage * std::ranges::max(density.values()));
  }
}

Measurement measure_signal_density(Study &study) {
  const std::vector<Entry> &signals = study.description().signals;
  StatisticalTest test(signal_segments);
  for (const std::size_t i : tested_signals(study.description()))
    add_bands(test, hybrid::label_of(signals, i), *hybrid::density_of(signals[i]),
              segments_of_signal(study, i));
  return test.result();
}

// Differences are Gaussian too, and lack the slow part that a segment is too short to average.
Measurement measure_signal_statistics(Study &study) {
  constexpr Eigen::Index pairs = signal_segments / 2;
  StatisticalTest test(pairs);
  for (const std::size_t i : tested_signals(study.description())) {
    const std::string name = hybrid::label_of(study.description().signals, i);
    const Eigen::ArrayXXd &segments = segments_of_signal(study, i);
    Eigen::ArrayXXd changes =
        segments.bottomRows(segments.rows() - 1) - segments.topRows(segments.rows() - 1);
    changes /= std::sqrt(changes.square().mean());
    // The two samples of a pair are read at the same times.
    const Eigen::ArrayXXd first = changes(Eigen::all, Eigen::seqN(0, pairs, 2));
    const Eigen::ArrayXXd second = changes(Eigen::all, Eigen::seqN(1, pairs, 2));
    const auto means = [](const Eigen::ArrayXXd &values) -> Eigen::ArrayXd {
      return values.colwise().mean().transpose();
    };
    // For two independent Gaussians, x⁴ + y⁴ − 6x²y² has the mean zero.
    test.add("excess kurtosis of " + name,
             mean_with_error(means(first.square().square() + second.square().square() -
                                   6 * (first * second).square()) /
                             2),
             0.0, 0.0);
    test.add("correlation of two samples of " + name, mean_with_error(means(first * second)), 0.0,
             0.0);
  }
  return test.result();
}

} // namespace

std::vector<Check> random_signals_checks() {
  return {
      {.id = "random.signal_density",
       .what = "The largest difference between a random signal's density in an octave and that "
               "which was asked for, in standard errors.",
       .why = "It would reveal a signal that is too strong or too weak, a density that is "
              "two-sided or per radian, and a wrong line between its points.",
       .sources = {"periodograms of the signal that the integrators follow",
                   "the points of the case"},
       .tolerance = standard_errors,
       .tolerance_reason = StatisticalTest::reason("The signal may be off by 0.5 % besides."),
       .hint = "The fault is in the random signal's waveform.",
       .measure = measure_signal_density,
       .scope = Scope(for_all | with_random_loads)},
      {.id = "random.signal_statistics",
       .what = "The excess kurtosis of a random signal, and the correlation of two of its samples, "
               "in standard errors.",
       .why = "It would reveal a signal that is not Gaussian, and samples that share their random "
              "numbers, whose error bars would be too small.",
       .sources = {"values of the signal that the integrators follow",
                   "zero, for independent Gaussians"},
       .tolerance = standard_errors,
       .tolerance_reason = StatisticalTest::reason("Nothing is allowed besides."),
       .hint = "The fault is in the random signal's waveform.",
       .measure = measure_signal_statistics,
       .scope = Scope(for_all | with_random_loads)}};
}

} // namespace kickbeam::verification
