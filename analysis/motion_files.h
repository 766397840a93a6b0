#pragma once

#include <kickbeam/analysis/context.h>
#include <kickbeam/dynamics/histories.h>
#include <kickbeam/dynamics/ring_orbits.h>
#include <kickbeam/dynamics/transient.h>
#include <kickbeam/io/trajectory_csv.h>

#include <functional>
#include <memory>
#include <mutex>
#include <optional>

namespace kickbeam::analysis {

/// The tables and the figures of a simulation. They are made as its motion goes by, and no motion
/// is kept for them. So one that is asked for later has the motion played again.
class MotionFiles : public std::enable_shared_from_this<MotionFiles> {
public:
  /// Shows the whole motion to some witnesses.
  using Playback = std::function<void(const dynamics::Witnesses &)>;

  /// Only a transient has shock spectra. Throws InputError if the @p options ask for too much.
  MotionFiles(hybrid::Model model, io::Span span, const SimulateOptions &options,
              bool is_transient);

  /// Plays the motion, and writes the tables if the @p context has a folder.
  void record(Context &context, const Playback &play);

  /// Lists the tables and the figures, for a motion that can be played @p again. The @p portrait,
  /// which may be empty, is a further panel.
  void list(Context &context, const Playback &again, const std::function<io::Panel()> &portrait);

private:
  struct Sights {
    dynamics::Histories histories;
    dynamics::ShockSpectra spectra;
    std::vector<dynamics::RingOrbit> orbits{};
    double orbits_from = 0.0;
  };

  /// Returns whether the @p folder wanted any table, so that the motion was played.
  bool write(io::OutputFolder &folder, const Playback &play);
  void watch(const Playback &play, const std::vector<io::TableWriter *> &tables);
  Sights sights(const Playback &play);

  hybrid::Model model_;
  io::Span span_;
  std::vector<std::string> names_{"tip.csv", "events.csv"};
  double rate_ = 0.0;
  std::optional<double> quality_;
  std::mutex mutex_;
  std::optional<Sights> sights_;
};

} // namespace kickbeam::analysis
