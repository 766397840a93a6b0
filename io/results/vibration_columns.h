#pragma once

// The columns that tell the size of a steady motion, in the tables of all commands.

#include <kickbeam/dynamics/vibration.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/io/csv_writer.h>

#include <limits>

namespace kickbeam::io {

inline void name_peak_forces(std::vector<std::string> &header, const hybrid::Model &model) {
  for (const std::string &attachment : model.attachment_names())
    header.push_back("peak_force_" + attachment);
}

inline void name_probes(std::vector<std::string> &header, const hybrid::Model &model) {
  const std::vector<Entry> &probes = model.description().probes;
  for (std::size_t i = 0; i < probes.size(); ++i)
    header.insert(header.end(), {hybrid::label_of(probes, i) + ".amplitude",
                                 hybrid::label_of(probes, i) + ".rms"});
}

inline void add_peak_forces(TableWriter &csv, const dynamics::Vibration &vibration) {
  for (const double force : vibration.peak_forces)
    csv.add(force);
}

inline void add_probes(TableWriter &csv, const dynamics::Vibration &vibration) {
  for (const dynamics::ProbeReading &probe : vibration.probes)
    csv.cells(probe.amplitude(), probe.rms);
}

/// The amplitude, the RMS, the peak forces and the probes, which mirror twins share.
class VibrationColumns {
public:
  /// Adds them to a @p header, unless the @p model is null.
  VibrationColumns(std::vector<std::string> &header, const hybrid::Model *model) {
    if (model == nullptr)
      return;
    const std::size_t before = header.size();
    header.insert(header.end(), {"amplitude", "rms"});
    name_peak_forces(header, *model);
    name_probes(header, *model);
    count_ = header.size() - before;
  }

  /// Without a @p vibration they are NaN.
  void add(TableWriter &csv, const dynamics::Vibration *vibration) const {
    if (vibration == nullptr || count_ == 0) {
      for (std::size_t i = 0; i < count_; ++i)
        csv.add(std::numeric_limits<double>::quiet_NaN());
      return;
    }
    csv.cells(vibration->amplitude, vibration->rms);
    add_peak_forces(csv, *vibration);
    add_probes(csv, *vibration);
  }

private:
  std::size_t count_ = 0;
};

} // namespace kickbeam::io
