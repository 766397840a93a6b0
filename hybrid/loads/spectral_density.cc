#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/hybrid/spectral_density.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::hybrid {

SpectralDensity::SpectralDensity(std::vector<double> frequencies, std::vector<double> values,
                                 const Place &place)
    : frequencies_(std::move(frequencies)), values_(std::move(values)) {
  if (frequencies_.size() != values_.size() || values_.size() < 2)
    throw InputError(fmt::format("a spectral density needs at least two frequencies, and a density "
                                 "for each. But there are {} frequencies and {} densities",
                                 frequencies_.size(), values_.size()));
  const auto refuse = [&place](std::size_t point, std::string_view cause) {
    return InputError(
        fmt::format("{}: {}", place ? place(point) : fmt::format("point {}", point + 1), cause));
  };
  for (std::size_t i = 0; i < values_.size(); ++i) {
    if (!(frequencies_[i] >= 0.0 && frequencies_[i] <= largest_number))
      throw refuse(i, fmt::format("the frequency is {}, but must not be negative or above 1e30",
                                  frequencies_[i]));
    if (i > 0 && !(frequencies_[i] - frequencies_[i - 1] >= 1 / largest_number))
      throw refuse(i, fmt::format("the frequencies must rise, but {} comes after {}",
                                  frequencies_[i], frequencies_[i - 1]));
    if (values_[i] < 0.0)
      throw refuse(i, fmt::format("the density is {}, but cannot be negative. If it is in "
                                  "decibels, convert it to squared units per hertz",
                                  values_[i]));
    if (!(values_[i] <= largest_number))
      throw refuse(i,
                   fmt::format("the density is {}, but must be a number below 1e30", values_[i]));
  }
  const auto is_positive = [](double value) { return value > 0.0; };
  if (std::ranges::none_of(values_, is_positive))
    throw refuse(0, "the density is zero here and at every other frequency");
  // Of the zeros at either end, only that beside the band shapes it.
  const auto before = std::ranges::find_if(values_, is_positive) - values_.begin();
  const auto after = std::find_if(values_.rbegin(), values_.rend(), is_positive) - values_.rbegin();
  for (std::vector<double> *list : {&frequencies_, &values_}) {
    list->erase(list->end() - std::max<std::ptrdiff_t>(after - 1, 0), list->end());
    list->erase(list->begin(), list->begin() + std::max<std::ptrdiff_t>(before - 1, 0));
  }
}

std::size_t SpectralDensity::point_before(double frequency) const {
  return std::upper_bound(frequencies_.begin() + 1, frequencies_.end() - 1, frequency) -
         frequencies_.begin() - 1;
}

bool SpectralDensity::is_power_law(std::size_t point) const {
  return frequencies_[point] > 0.0 && values_[point] > 0.0 && values_[point + 1] > 0.0;
}

double SpectralDensity::on_line(std::size_t point, double frequency) const {
  const double from = frequencies_[point];
  const double to = frequencies_[point + 1];
  if (!is_power_law(point))
    return std::lerp(values_[point], values_[point + 1], (frequency - from) / (to - from));
  return std::exp(std::lerp(std::log(values_[point]), std::log(values_[point + 1]),
                            std::log(frequency / from) / std::log(to / from)));
}

double SpectralDensity::operator()(double frequency) const {
  return frequency < lowest() || frequency > highest()
             ? 0.0
             : on_line(point_before(frequency), frequency);
}

// Under a power law, f S is an exponential in ln f. Its mean is the logarithmic mean of its ends.
double SpectralDensity::integral(double from, double to) const {
  from = std::max(from, lowest());
  to = std::min(to, highest());
  double sum = 0.0;
  for (std::size_t point = point_before(from); from < to; ++point) {
    const double end = std::min(to, frequencies_[point + 1]);
    const double first = on_line(point, from);
    const double last = on_line(point, end);
    if (is_power_law(point)) {
      const auto [less, more] = std::minmax({from * first, end * last});
      const double fall = std::log(more / less);
      sum += std::log(end / from) * more * (fall > 0.0 ? -std::expm1(-fall) / fall : 1.0);
    } else {
      sum += (end - from) * (first + last) / 2;
    }
    from = end;
  }
  return sum;
}

bool is_random(const Entry &signal) {
  const auto shape = signal.values.find("shape");
  return shape != signal.values.end() && shape->second == Entry::Value("random");
}

std::shared_ptr<const SpectralDensity> density_of(const Entry &signal) {
  if (signal.contents && signal.contents->density)
    return signal.contents->density;
  if (signal.has("file"))
    throw unread_file("file");
  const auto list = [&](const char *key) {
    return std::get<std::vector<double>>(signal.values.at(key));
  };
  return std::make_shared<SpectralDensity>(list("frequencies_hz"), list("density"));
}

RandomStream stream_of(const Case &description, const Entry &signal) {
  const auto whole = [](const Entry &entry, const char *key) {
    return static_cast<std::uint64_t>(number_in(entry, key));
  };
  RandomStream stream{whole(signal, "seed"), whole(signal, "sample")};
  for (const Entry &other : description.signals) {
    if (&other == &signal)
      break;
    stream.twins += is_random(other) && whole(other, "seed") == stream.seed ? 1 : 0;
  }
  return stream;
}

Case with_later_sample(Case description, std::size_t further) {
  for (Entry &signal : description.signals)
    if (is_random(signal))
      signal.values["sample"] = number_in(signal, "sample") + static_cast<double>(further);
  return description;
}

} // namespace kickbeam::hybrid
