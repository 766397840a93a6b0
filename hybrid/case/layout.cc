#include <kickbeam/hybrid/base_motion.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>

#include <algorithm>
#include <numbers>

namespace kickbeam::hybrid {
namespace {

bool is_same_matrix(const Eigen::MatrixXd &first, const Eigen::MatrixXd &second) {
  return first.size() == second.size() && first == second;
}

bool is_same_structure(const Case &first, const Case &second) {
  if (!first.matrices || !second.matrices)
    return !first.matrices && !second.matrices && first.beam == second.beam;
  return first.matrices->imported == second.matrices->imported &&
         first.forcing.base_direction == second.forcing.base_direction &&
         is_same_matrix(first.matrices->mass, second.matrices->mass) &&
         is_same_matrix(first.matrices->stiffness, second.matrices->stiffness) &&
         is_same_matrix(first.matrices->damping, second.matrices->damping);
}

/// How far each of the @p ports of matrices moves with the base.
Eigen::VectorXd base_shares(const Case &description, const std::vector<Port> &ports) {
  const Matrices &matrices = description.matrices.value();
  Eigen::VectorXd shares(ports.size());
  if (!matrices.imported) {
    const Eigen::MatrixXd moved = base_motion(matrices.stiffness, matrices.mass).translations;
    std::ranges::transform(ports, shares.begin(),
                           [&](const Port &port) { return moved(std::lround(port.at) - 1); });
    return shares;
  }
  const DofTable &dofs = matrices.imported->dofs();
  const auto moved = dofs.translations().col(inertia_column(description.forcing.base_direction));
  std::ranges::transform(ports, shares.begin(),
                         [&](const Port &port) { return moved(dofs.rows_at(port.at)).mean(); });
  return shares;
}

} // namespace

double far_end(const Case &description) {
  if (description.matrices)
    return static_cast<double>(description.matrices->size());
  const fem::BeamDescription &beam = description.beam;
  return beam.mesh && !beam.mesh->nodes.empty() ? beam.mesh->nodes.back()
                                                : beam.length.value_or(1.0);
}

const ImportedMatrices *imported_of(const Case &description) {
  return description.matrices ? description.matrices->imported.get() : nullptr;
}

bool is_oscillator_alone(const Case &description) {
  return description.oscillator && !description.matrices && description.attachments.empty() &&
         description.beam.ends == cantilever_ends && description.damping == StructuralDamping{} &&
         description.forcing.frequency == 0.0 && description.forcing.base_acceleration == 0.0;
}

Layout::Layout(Case given) : description(validated(std::move(given))) {
  const double end = far_end(description);
  const ImportedMatrices *const imported = imported_of(description);
  const auto point = [&](double x) {
    // A length that was computed may differ from the one that was typed in its last digits.
    constexpr double round_off = 1e-9;
    return !description.matrices && x > end * (1 - round_off) ? end : x;
  };
  const auto port_of = [&](const Port &port) -> std::size_t {
    const auto found = std::ranges::find(ports, port);
    if (found != ports.end())
      return found - ports.begin();
    ports.push_back(port);
    return ports.size() - 1;
  };
  std::vector<std::pair<std::size_t, Action>> actions;
  if (const std::optional<Oscillator> &oscillator = description.oscillator) {
    actions.emplace_back(port_of({end}), Action{.mass = oscillator->tip_mass});
    laws.push_back({"tip", 0, tip_law(*oscillator)});
  }
  output = port_of({point(description.output.value_or(
      imported != nullptr ? imported->dofs().last_free_point() : end))});
  for (std::size_t index = 0; index < description.attachments.size(); ++index) {
    const Attachment &attachment = description.attachments[index];
    Port port{point(attachment.number("at"))};
    if (attachment.values.contains("against"))
      port.against = point(attachment.number("against"));
    auto &[place, action] =
        actions.emplace_back(port_of(port), kind_named(attachment.kind).act(attachment));
    if (action.law)
      laws.push_back({label_of(description, index), place, std::move(*action.law), index});
  }

  masses = stiffnesses = dampings = constants = amplitudes =
      Eigen::VectorXd::Zero(std::ssize(ports));
  for (const auto &[port, action] : actions) {
    masses[port] += action.mass;
    stiffnesses[port] += action.stiffness;
    dampings[port] += action.damping;
    constants[port] += action.constant;
    amplitudes[port] += action.amplitude;
  }
  shaken_masses = masses;
  if (description.matrices && description.forcing.base_acceleration != 0.0 && !masses.isZero(0.0))
    shaken_masses.array() *= base_shares(description, ports).array();
  if (is_tip_of_oscillator(*this))
    support_in_zone = TipSupport::sprung;
  // A motion that nothing drives has a section of events from both sides alike.
  is_symmetric =
      (is_forced() || description.oscillator) && constants.isZero(0.0) &&
      std::ranges::all_of(laws, [](const PlacedLaw &placed) { return placed.law.is_symmetric; });
}

bool is_tip_of_oscillator(const Layout &layout) {
  return is_oscillator_alone(layout.description) && layout.ports.size() == 1;
}

double Layout::forcing_period() const {
  return 2 * std::numbers::pi / description.forcing.frequency;
}

bool Layout::holds(double point) const {
  const Ends &ends = description.beam.ends;
  return !description.matrices && ((point == 0.0 && holds_deflection(ends[0])) ||
                                   (point == far_end(description) && holds_deflection(ends[1])));
}

std::vector<double> Layout::points() const {
  std::vector<double> all;
  for (const Port &port : ports)
    all.insert(all.end(), {port.at, port.against.value_or(port.at)});
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  std::erase_if(all, [this](double point) { return holds(point); });
  return all;
}

bool Layout::has_basis_of(const Layout &other) const {
  return ports == other.ports && support_in_zone == other.support_in_zone &&
         is_same_structure(description, other.description);
}

bool Layout::has_matrices_of(const Layout &other) const {
  const std::optional<Oscillator> &ours = description.oscillator;
  const std::optional<Oscillator> &theirs = other.description.oscillator;
  const auto is_kept = [&](const Parameter &parameter) {
    return !parameter.is_structural || *ours.*parameter.member == *theirs.*parameter.member;
  };
  return masses == other.masses && stiffnesses == other.stiffnesses && dampings == other.dampings &&
         description.damping == other.description.damping &&
         (ours && theirs ? std::ranges::all_of(parameters(), is_kept) : ours == theirs);
}

bool Layout::has_forcing_of(const Layout &other) const {
  const Forcing &theirs = other.description.forcing;
  return amplitudes == other.amplitudes && description.forcing.frequency == theirs.frequency &&
         description.forcing.base_acceleration == theirs.base_acceleration;
}

bool Layout::is_damped() const {
  const std::optional<Oscillator> &oscillator = description.oscillator;
  return description.damping != StructuralDamping{} || !dampings.isZero(0.0) ||
         (description.matrices && description.matrices->has_damping()) ||
         (oscillator && oscillator->viscous_damping + oscillator->material_damping > 0.0);
}

} // namespace kickbeam::hybrid
