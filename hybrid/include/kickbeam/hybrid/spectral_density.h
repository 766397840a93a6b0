#pragma once

#include <kickbeam/hybrid/waveform.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

/// A one-sided spectral density per hertz. It is straight on log–log axes between its points, and
/// zero outside them. Where a frequency or a density is zero, the line is straight on linear axes.
class SpectralDensity {
public:
  /// For a message: where the point with this index was given.
  using Place = std::function<std::string(std::size_t)>;

  /// Throws InputError unless there are as many @p frequencies as @p values, and at least two; the
  /// frequencies rise; no number is negative; and some value is positive.
  SpectralDensity(std::vector<double> frequencies, std::vector<double> values,
                  const Place &place = {});

  const std::vector<double> &frequencies() const { return frequencies_; }
  const std::vector<double> &values() const { return values_; }

  /// The ends of the band in which it is not zero.
  double lowest() const { return frequencies_.front(); }
  double highest() const { return frequencies_.back(); }

  double operator()(double frequency) const;

  /// The variance between two frequencies, and all of it.
  double integral(double from, double to) const;
  double variance() const { return integral(lowest(), highest()); }

private:
  /// The point at which the line through a @p frequency of the band begins.
  std::size_t point_before(double frequency) const;
  bool is_power_law(std::size_t point) const;
  double on_line(std::size_t point, double frequency) const;

  std::vector<double> frequencies_, values_;
};

bool is_random(const Entry &signal);

/// That of a random @p signal, from its file or from its lists, and without its scale.
std::shared_ptr<const SpectralDensity> density_of(const Entry &signal);

/// Random signals that differ in any of these are independent.
struct RandomStream {
  std::uint64_t seed = 1;
  std::uint64_t sample = 1;
  /// How many signals before it in its case have the same seed.
  std::uint64_t twins = 0;
};

/// That of a random @p signal, which is one of those of the case.
RandomStream stream_of(const Case &description, const Entry &signal);

/// A stationary Gaussian signal that never repeats. Its value at a time depends on nothing else,
/// and it keeps a few megabytes of its history.
Waveform random_waveform(const std::shared_ptr<const SpectralDensity> &density,
                         const RandomStream &stream);

/// The case whose random signals are so many samples @p further on.
Case with_later_sample(Case description, std::size_t further);

} // namespace kickbeam::hybrid
