#include "flows/collocation/collocation_flow.h"
#include "flows/runge_kutta_flow.h"

#include <kickbeam/general/bounded_cache.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <set>

namespace kickbeam::hybrid {
namespace {

/// The slow rate, the stiffness and the damping at each port, and then any links.
using Pattern = std::vector<double>;

/// What the loads do not enter.
struct DiagonalPhase : exact::PhaseModes {
  std::optional<exact::TermTable> forced{};
};

/// Of each of the caches. The bytes are those of one pattern in all of them together.
std::size_t patterns_to_keep(const Equations &equations) {
  constexpr std::size_t memory = 500'000'000;
  const auto size = static_cast<std::size_t>(equations.mass.rows());
  const std::size_t bytes = 400 * size * (size + 20);
  return std::clamp<std::size_t>(memory / bytes, 8, 4096);
}

/// The undamped modes of each pattern of stiffness, which no damping changes.
class PatternModes {
public:
  PatternModes(const Equations &equations, const Layout &layout)
      : masses_(layout.masses), springs_(layout.stiffnesses), known_(patterns_to_keep(equations)) {}

  /// Whether they are also those of another @p layout of the same structure.
  bool serve(const Layout &layout) const {
    return layout.masses == masses_ && layout.stiffnesses == springs_;
  }

  std::shared_ptr<const UndampedModes> at(const Equations &equations,
                                          const ActiveLaws &active = {}) const {
    Pattern stiffnesses(springs_.size());
    std::ranges::transform(active.ports, stiffnesses.begin(), &PortLaw::stiffness);
    return known_.get(stiffnesses, [&] {
      return std::make_shared<const UndampedModes>(equations.modes(active));
    });
  }

private:
  Eigen::VectorXd masses_, springs_;
  mutable BoundedCache<Pattern, const UndampedModes> known_;
};

/// What the systems of one structure share under any forcing.
struct UnforcedParts {
  UnforcedParts(const Equations &equations, const Layout &layout,
                std::shared_ptr<const PatternModes> known)
      : patterns(known ? std::move(known) : std::make_shared<PatternModes>(equations, layout)),
        modes(*patterns->at(equations)), statics(statics_of(equations, modes, layout)),
        damping(equations.damping()), diagonalizations(patterns_to_keep(equations)) {}

  std::shared_ptr<const PatternModes> patterns;
  /// With all laws open.
  UndampedModes modes;
  Statics statics;
  Eigen::MatrixXd damping;
  mutable BoundedCache<Pattern, const DiagonalPhase> diagonalizations;
};

/// Diagonalises each pattern of stiffness and damping when it is first met.
class PatternSpectra final : public exact::Spectra {
public:
  PatternSpectra(std::shared_ptr<const Equations> equations,
                 std::shared_ptr<const UnforcedParts> shared, double period, bool has_port_drives)
      : equations_(std::move(equations)), shared_(std::move(shared)), period_(period),
        has_port_drives_(has_port_drives), tones_(equations_->loading.tones()),
        spectra_(patterns_to_keep(*equations_)), transfers_(patterns_to_keep(*equations_) / 2) {}

  std::size_t ports() const override { return equations_->ports.cols(); }

  std::shared_ptr<const exact::Spectrum> at(const ActiveLaws &active) const override {
    const Pattern pattern = pattern_of(active);
    return spectra_.get(pattern, [&] {
      Eigen::VectorXd dampers(equations_->ports.cols());
      std::ranges::transform(active.ports, dampers.begin(), &PortLaw::damping);
      const auto phase = shared_->diagonalizations.get(pattern, [&] {
        DiagonalPhase made{exact::diagonalize_phase(
            *equations_, active, *shared_->patterns->at(*equations_, active), pattern[0])};
        if (equations_->loading.frequency > 0.0 || !equations_->loading.laws.empty())
          made.forced.emplace(made.diagonalization.terms, equations_->ports, std::ssize(tones_));
        return std::make_shared<const DiagonalPhase>(std::move(made));
      });
      return std::make_shared<const exact::Spectrum>(
          phase->diagonalization,
          exact::PhaseLoads{equations_->ports,
                            shared_->damping,
                            dampers,
                            {equations_, &equations_->loading},
                            tones_,
                            {phase, equations_->has_links ? &phase->restraint : nullptr},
                            has_port_drives_},
          phase->forced ? &*phase->forced : nullptr);
    });
  }

  /// Multiplying it out pays where few patterns follow each other, and no sweep of the forcing
  /// makes new spectra at every value.
  std::shared_ptr<const exact::Transfer> transfer(const ActiveLaws &from,
                                                  const ActiveLaws &to) const override {
    if (equations_->loading.frequency > 0.0 || ports() > 2 || equations_->has_links ||
        has_port_drives_)
      return nullptr;
    const std::array patterns{pattern_of(from), pattern_of(to)};
    if (patterns[0] == patterns[1])
      return nullptr;
    return transfers_.get(
        patterns, [&] { return std::make_shared<const exact::Transfer>(*at(from), *at(to)); });
  }

private:
  Pattern pattern_of(const ActiveLaws &active) const {
    // A term that changes by less than this share in a period counts as slow. The rate is rounded
    // to a power of four, so that nearby frequencies share their diagonalisations.
    constexpr double slow_change = 0.05;
    Pattern pattern{std::exp2(2 * std::floor(std::log2(slow_change / period_) / 2))};
    pattern.reserve(1 + 2 * active.ports.size());
    for (const PortLaw &port : active.ports)
      pattern.insert(pattern.end(), {port.stiffness, port.damping});
    const auto &[holds, ramps, couplings] = active.links;
    for (const auto &[port, speed] : holds)
      pattern.insert(pattern.end(), {0.0, static_cast<double>(port), speed});
    for (const auto &[port, rate] : ramps)
      pattern.insert(pattern.end(), {1.0, static_cast<double>(port), rate});
    for (const auto &[port, source] : couplings)
      pattern.insert(pattern.end(),
                     {2.0, static_cast<double>(port), static_cast<double>(source.port),
                      source.position, source.velocity, source.reaction});
    return pattern;
  }

  std::shared_ptr<const Equations> equations_;
  std::shared_ptr<const UnforcedParts> shared_;
  double period_;
  bool has_port_drives_;
  std::vector<Loading::Tone> tones_;
  mutable BoundedCache<Pattern, const exact::Spectrum> spectra_;
  mutable BoundedCache<std::array<Pattern, 2>, const exact::Transfer> transfers_;
};

/// The ratio is that of the bare structure, and may hardly reach the modes that the springs make.
std::vector<std::string> ratio_warnings(const UndampedModes &modes, const Eigen::MatrixXd &damping,
                                        double ratio) {
  constexpr Eigen::Index modes_of_a_mounted_body = 6;
  // A mode with less than this share of the ratio rings several times as long as is expected.
  constexpr double least_share = 0.2;
  constexpr double round_off = 1e-9;
  const Eigen::Index count = modes.frequencies.size();
  const Eigen::Index rigid = (modes.frequencies.array() == 0.0).count();
  if (ratio > 0.0 && rigid == count)
    return {"damping.ratio damps nothing here, since the structure has only rigid motions. Give "
            "the attachments a damping, or use damping.mass_proportional"};
  for (Eigen::Index i = rigid; ratio > 0.0 && i < std::min(count, modes_of_a_mounted_body); ++i) {
    const double frequency = modes.frequencies[i];
    const double own = modes.shapes.col(i).dot(damping * modes.shapes.col(i)) / (2 * frequency);
    if (own < least_share * ratio)
      return {fmt::format(
          "damping.ratio = {:g} is that of the bare structure, before its springs and masses are "
          "attached, and {} the mode at ω = {:.4g}. To damp the assembled modes, give "
          "damping.assembled_ratio instead, or give the springs a damping",
          ratio,
          own > round_off * ratio ? fmt::format("gives only {:.1g} to", own) : "damps nothing of",
          frequency)};
  }
  return {};
}

/// With so many ports whose stiffness switches, a motion hardly meets a pattern twice. Steps are
/// then quicker than a diagonalisation for each.
bool has_many_patterns(const Layout &layout) {
  constexpr std::size_t many_ports = 32;
  std::set<std::size_t> ports;
  for (const PlacedLaw &placed : layout.laws)
    if (placed.source && !placed.law.is_smooth())
      ports.insert(placed.port);
  return ports.size() >= many_ports && !layout.has_links && !layout.description.oscillator;
}

Integration checked_for_collocation(const Integration &integration) {
  require_tolerance_and_step(integration, "collocation");
  return {.time_step =
              integration.integrator == Integrator::collocation ? integration.time_step : 0.0,
          .tolerance = integration.tolerance};
}

/// Any structure, in one basis for all its phases.
class StructureSystem final : public System {
public:
  StructureSystem(Equations equations, const Layout &layout, const Integration &integration,
                  std::shared_ptr<const UnforcedParts> shared = nullptr,
                  std::shared_ptr<const PatternModes> modes = nullptr)
      : equations_(std::make_shared<Equations>(std::move(equations))), integration_(integration),
        shared_(shared
                    ? std::move(shared)
                    : std::make_shared<const UnforcedParts>(*equations_, layout, std::move(modes))),
        ratio_(layout.description.damping.ratio),
        period_(layout.is_forced() ? layout.forcing_period() : shared_->statics.natural_period) {
    const Integrator chosen = integrator_for(layout, integration);
    if (chosen != Integrator::exact && chosen != Integrator::collocation) {
      flows_ = runge_kutta_flows(*equations_, shared_->modes, period_, integration);
      return;
    }
    const auto spectra = std::make_shared<const PatternSpectra>(equations_, shared_, period_,
                                                                chosen == Integrator::collocation);
    // That of the computed eigenvectors, which is above that of the sums.
    constexpr double round_off = 1e-12;
    // The end of a step is far more accurate than the points within it, which the tolerance is for.
    constexpr double tolerances_per_period = 0.1;
    const bool takes_linear_laws =
        !layout.has_links && (has_many_patterns(layout) || integration.integrator == chosen);
    if (chosen == Integrator::exact)
      flows_ = {[spectra] { return std::make_unique<exact::ExactFlow>(spectra); }, round_off};
    else
      flows_ = {[=, own = checked_for_collocation(integration)] {
                  return std::make_unique<exact::CollocationFlow>(spectra, own, takes_linear_laws);
                },
                std::max(round_off, tolerances_per_period * integration.tolerance)};
  }

  const Equations &equations() const override { return *equations_; }
  const Statics &statics() const override { return shared_->statics; }
  std::unique_ptr<Flow> make_flow() const override { return flows_.make(); }
  double slow_period() const override { return period_; }
  double noise() const override { return flows_.noise; }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> all = ratio_warnings(shared_->modes, shared_->damping, ratio_);
    const std::vector<std::string> &own = equations_->structure->warnings;
    all.insert(all.begin(), own.begin(), own.end());
    return all;
  }

  std::shared_ptr<const System> rebuild(const Layout &layout, bool keeps_matrices) const override {
    if (!keeps_matrices)
      return std::make_shared<StructureSystem>(
          Equations(equations_->structure, layout), layout, integration_, nullptr,
          shared_->patterns->serve(layout) ? shared_->patterns : nullptr);
    return std::make_shared<StructureSystem>(equations_->with_forcing(layout), layout, integration_,
                                             shared_);
  }

private:
  std::shared_ptr<const Equations> equations_;
  Integration integration_;
  std::shared_ptr<const UnforcedParts> shared_;
  double ratio_;
  double period_;
  FlowMaker flows_;
};

} // namespace

Integrator integrator_for(const Layout &layout, const Integration &wanted) {
  const bool needs_steps =
      layout.has_smooth_laws || (has_many_patterns(layout) && !wanted.is_demanded);
  return wanted.integrator == Integrator::exact && needs_steps ? Integrator::collocation
                                                               : wanted.integrator;
}

std::shared_ptr<const System> make_system(std::shared_ptr<const Structure> structure,
                                          const Layout &layout, const Integration &integration) {
  return std::make_shared<StructureSystem>(Equations(std::move(structure), layout), layout,
                                           integration);
}

} // namespace kickbeam::hybrid
