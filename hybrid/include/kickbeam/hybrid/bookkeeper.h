#pragma once

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/trajectory.h>

#include <vector>

namespace kickbeam::hybrid {

/// Keeps the energy ledger of a motion as it goes by. An event at the very end is left to the
/// motion that follows, as its change of basis is.
class Bookkeeper final : public Observer {
public:
  Bookkeeper(Model model, const State &start);

  void see_segment(const Segment &segment) override;

  const EnergyLedger &ledger() const { return ledger_; }

  /// What each law has taken but for its linear dampers: by sliding, in impacts, and at its
  /// releases.
  const std::vector<double> &losses() const { return losses_; }

  /// For each smooth law, the integral of its normal force times its sliding speed.
  const std::vector<double> &wear() const { return wear_; }

private:
  double position(std::size_t port) const;
  double energy(const Motion &motion) const { return model_.total_energy(motion, attachments_); }
  void begin_before(const Segment &first);
  void book_jump(std::size_t index, int next);
  void book_instant(const Segment &segment, const Motion &first);
  void book_friction(const Segment &segment, std::size_t law, double move);
  void book_smooth_law(const Segment &segment, std::size_t law);
  void raise_least_scale(const Segment &segment);
  void drive(double work);
  void dissipate(double &part, double work);

  Model model_;
  const Layout &layout_;
  /// At the end of the last segment.
  Motion motion_;
  std::vector<AttachmentState> attachments_;
  bool has_begun_ = false;
  EnergyLedger ledger_;
  std::vector<double> losses_, wear_;
};

} // namespace kickbeam::hybrid
