#include "truncation.h"

#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/rom/analyser.h>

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
  options.validate();
  const hybrid::Model &model = trajectory.model;
  if (!model.layout().is_paper)
    return truncate_structure(structure_closure({&trajectory, 1}), model, options);
  return truncate_on_tip(Analyser(model).analyse(trajectory), model.description(), model.beam(),
                         options);
}

Reduction reduce_together(std::span<const hybrid::Trajectory> records, const Options &options) {
  if (records.size() == 1)
    return reduce(records.front(), options);
  options.validate();
  const auto fits = [&records](const hybrid::Trajectory &record) {
    const hybrid::Equations *own = record.model.system().equations();
    return own != nullptr &&
           own->structure == records.front().model.system().equations()->structure;
  };
  if (records.empty() || !std::ranges::all_of(records, fits))
    throw InputError("motions that are reduced together must be those of one forced model, which "
                     "Model::with() has given other frequencies");
  std::vector<double> frequencies;
  for (const hybrid::Trajectory &record : records)
    frequencies.push_back(record.model.description().forcing.frequency);
  return truncate_structure(structure_closure(records), records.front().model, options,
                            frequencies);
}

} // namespace kickbeam::rom
