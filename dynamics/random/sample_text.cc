// A sample as one line of numbers, for other ranks and for the checkpoint. A change of their order
// is a new format of that file.

#include <kickbeam/dynamics/random_sample.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace kickbeam::dynamics {
namespace {

/// Calls @p exact with each count and sum of a @p sample, and @p rough with each value of its
/// curves. The size of a histogram goes to @p sized, before its weights.
template <typename Sample, typename Exact, typename Rough, typename Sized>
void for_each_number_of(Sample &sample, const Exact &exact, const Rough &rough,
                        const Sized &sized) {
  exact(sample.index);
  for (auto &sums : sample.stretches) {
    for (auto *number : {&sums.duration, &sums.input, &sums.loss})
      exact(*number);
    std::for_each_n(sums.probes.data(), sums.probes.size(), exact);
    std::for_each_n(sums.contacts.data(), sums.contacts.size(), exact);
  }
  std::for_each_n(sample.densities.data(), sample.densities.size(), rough);
  for (auto *histograms : {&sample.distributions, &sample.cycles})
    for (auto &histogram : *histograms) {
      exact(histogram.level);
      exact(histogram.first);
      sized(histogram.weights);
      for (auto &weight : histogram.weights)
        histograms == &sample.cycles ? exact(weight) : rough(weight);
    }
}

} // namespace

std::string RandomSample::to_text() const {
  std::string text;
  const auto exact = [&](auto number) { fmt::format_to(std::back_inserter(text), "{} ", number); };
  for_each_number_of(
      *this, exact,
      [&](double number) { fmt::format_to(std::back_inserter(text), "{:.5g} ", number); },
      [&](const std::vector<double> &weights) { exact(weights.size()); });
  text.pop_back();
  return text;
}

std::optional<RandomSample>
RandomSample::from_text(std::string_view text, const hybrid::Model &model, const RandomPlan &plan) {
  const std::size_t probes = model.description().probes.size();
  const std::size_t curves = std::min(probes, RandomPlan::most_curves);
  RandomSums sums;
  sums.probes.resize(Eigen::NoChange, static_cast<Eigen::Index>(probes));
  sums.contacts.resize(Eigen::NoChange, std::ssize(model.layout().laws));
  RandomSample sample{0, std::vector(plan.stretches, sums),
                      Eigen::MatrixXd(plan.band_count(), curves), std::vector<Histogram>(curves),
                      std::vector<Histogram>(curves)};
  bool is_whole = true;
  const auto read = [&](auto &number) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    is_whole = is_whole && error == std::errc();
    text.remove_prefix(std::min<std::size_t>(end - text.data() + 1, text.size()));
  };
  for_each_number_of(sample, read, read, [&](std::vector<double> &weights) {
    std::size_t size = 0;
    read(size);
    weights.resize(std::min(size, text.size()));
  });
  return is_whole && text.empty() ? std::optional(std::move(sample)) : std::nullopt;
}

} // namespace kickbeam::dynamics
