#include "growth_statistics.h"

#include <cmath>

namespace kickbeam::dynamics {

void GrowthStatistics::Batch::merge(const Batch &other) {
  growth += other.growth;
  duration += other.duration;
  stretches += other.stretches;
}

void GrowthStatistics::add(double growth, double duration) {
  constexpr std::size_t max_batches = 32;
  if (batches_.size() == max_batches && batches_.back().stretches == stretches_per_batch_) {
    for (std::size_t i = 0; i < max_batches / 2; ++i) {
      batches_[2 * i].merge(batches_[2 * i + 1]);
      batches_[i] = batches_[2 * i];
    }
    batches_.resize(max_batches / 2);
    stretches_per_batch_ *= 2;
  }
  if (batches_.empty() || batches_.back().stretches == stretches_per_batch_)
    batches_.emplace_back();
  batches_.back().merge({growth, duration, 1});
  total_.merge({growth, duration, 1});
}

Estimate GrowthStatistics::rate() const {
  if (batches_.size() < 2)
    return {};
  const double mean = total_.growth / total_.duration;
  double squares = 0.0;
  for (const Batch &batch : batches_)
    squares += std::pow(batch.growth - mean * batch.duration, 2);
  const auto count = static_cast<double>(batches_.size());
  return {mean, std::sqrt(squares * count / (count - 1)) / total_.duration};
}

} // namespace kickbeam::dynamics
