#include "record_closure.h"
#include "truncation.h"

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::rom {

void Options::validate() const {
  if (!(closure_tolerance > 0.0 && closure_tolerance < 1.0))
    throw InputError(
        fmt::format("the tolerance must lie between 0 and 1, but is {}", closure_tolerance));
  if (dimension && *dimension < 1)
    throw InputError(fmt::format("the dimension must be at least 1, but is {}", *dimension));
}

Reduction reduce(const hybrid::Trajectory &trajectory, const Options &options) {
  return reduce_together({&trajectory, 1}, options);
}

Reduction reduce_together(std::span<const hybrid::Trajectory> records, const Options &options) {
  options.validate();
  const auto fits = [&records](const hybrid::Trajectory &record) {
    return &record.model.basis() == &records.front().model.basis();
  };
  if (records.empty() || !std::ranges::all_of(records, fits))
    throw InputError("motions that are reduced together must be those of one forced model, which "
                     "Model::with() has given other frequencies");
  std::vector<double> frequencies;
  if (records.size() > 1)
    for (const hybrid::Trajectory &record : records)
      frequencies.push_back(record.model.description().forcing.frequency);
  const Embedding embedding = embedding_of(records.front().model);
  return truncate(record_closure(embedding, records), embedding.space, options, frequencies);
}

} // namespace kickbeam::rom
