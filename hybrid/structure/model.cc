#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace kickbeam::hybrid {
namespace {

Model refuse_other_basis(const Case &) {
  throw InputError("this model was made for one beam, and cannot change it or take attachments");
}

} // namespace

Model::Model(const Oscillator &oscillator, Beam beam, std::shared_ptr<const System> system)
    : layout_(std::make_shared<Layout>(
          Case{.beam = {.length = beam.length()}, .oscillator = oscillator})),
      beam_(std::make_shared<Beam>(std::move(beam))), system_(std::move(system)),
      discretizer_(std::make_shared<Discretizer>(refuse_other_basis)) {}

Model::Model(const Layout &layout, std::optional<Beam> beam, std::shared_ptr<const System> system,
             Discretizer discretizer)
    : layout_(std::make_shared<Layout>(layout)),
      beam_(beam ? std::make_shared<Beam>(std::move(*beam)) : nullptr), system_(std::move(system)),
      discretizer_(std::make_shared<Discretizer>(std::move(discretizer))) {}

const Case &Model::description() const {
  return layout_->description;
}

const Oscillator &Model::oscillator() const {
  if (!description().oscillator)
    throw InputError("this needs the paper's oscillator, which the case does not have");
  return *description().oscillator;
}

const Beam &Model::beam() const {
  if (!beam_)
    throw InputError("this needs a beam, but the case is given by matrices");
  return *beam_;
}

const Basis &Model::basis(TipSupport support) const {
  return system_->basis(support);
}

std::vector<const Basis *> Model::bases() const {
  if (system_->has_one_basis())
    return {&basis()};
  return {&basis(TipSupport::free), &basis(TipSupport::sprung)};
}

Eigen::Index Model::size() const {
  return system_->ports().rows();
}

std::vector<std::string> Model::attachment_names() const {
  std::vector<std::string> names;
  std::ranges::transform(layout_->laws, std::back_inserter(names), &PlacedLaw::label);
  return names;
}

Model Model::with_case(Case description) const {
  Model changed = *this;
  changed.layout_ = std::make_shared<Layout>(std::move(description));
  const Layout &layout = *changed.layout_;
  if (!layout.has_basis_of(*layout_))
    return (*discretizer_)(layout.description);
  const bool keeps_matrices = layout.has_matrices_of(*layout_);
  if (!keeps_matrices || !layout.has_forcing_of(*layout_))
    changed.system_ = system_->rebuild(layout, keeps_matrices);
  return changed;
}

Model Model::with(std::string_view name, double value) const {
  return with_case(with_number(description(), name, value));
}

Model Model::with(const Parameter &parameter, double value) const {
  Oscillator changed = oscillator();
  changed.*parameter.member = value;
  return with(changed);
}

Model Model::with(const Oscillator &oscillator) const {
  Case changed = description();
  changed.oscillator = oscillator;
  return with_case(std::move(changed));
}

State Model::start(const PointMotion &tip) const {
  if (!(std::abs(tip.position) <= largest_number && std::abs(tip.velocity) <= largest_number))
    throw InputError(fmt::format("start.position and start.velocity must be numbers between -1e30 "
                                 "and 1e30, but are {} and {}",
                                 tip.position, tip.velocity));
  // The spring only changes the load at the tip, so the shape is the same for both supports.
  State state;
  if (description().oscillator) {
    state.phase = static_cast<TipPhase>(layout_->laws[0].law.enter(tip).state);
    state.motion.support = layout_->support(state.phase);
  }
  Eigen::VectorXd shape = system_->static_deflection(state.motion.support);
  if (const double deflection = system_->ports(state.motion.support).col(0).dot(shape);
      deflection > 0.0)
    shape /= deflection;
  else if (tip.position != 0.0 || tip.velocity != 0.0)
    throw InputError("a start gives the motion of the output point, which cannot move. Choose "
                     "another with output.at");
  state.motion.position = tip.position * shape;
  state.motion.velocity = tip.velocity * shape;
  return state;
}

State Model::nearest_state(const Model &other, const State &state) const {
  const Motion &motion = state.motion;
  State nearest = state;
  if (layout_->support_in_zone == TipSupport::free)
    nearest.motion.support = TipSupport::free;
  const Basis &own = basis(nearest.motion.support);
  const Quadrature rule =
      description().matrices ? weighted_points(*layout_) : product_rule(own.resolution());
  const Eigen::VectorXd roots = rule.weights.cwiseSqrt().replicate(planes_of(description()), 1);
  Eigen::MatrixXd both(motion.position.size(), 2);
  both << motion.position, motion.velocity;
  // A beam of another length is stretched to ours.
  const Eigen::MatrixXd fields =
      other.basis(motion.support)
          .in_all_planes(rule.points * (far_end(other.description()) / far_end(description())), 0,
                         both);
  const Eigen::MatrixXd shapes =
      own.in_all_planes(rule.points, 0, Eigen::MatrixXd::Identity(own.size(), own.size()));
  const Eigen::MatrixXd coordinates =
      dense::least_squares(roots.asDiagonal() * shapes, roots.asDiagonal() * fields);
  nearest.motion.position = coordinates.col(0);
  nearest.motion.velocity = coordinates.col(1);
  return nearest;
}

State Model::mirror(const State &state) const {
  if (!layout_->is_symmetric)
    throw InputError("the case has no mirror symmetry");
  State image = hybrid::mirror(state);
  for (std::size_t i = 0; i < state.attachments.size(); ++i)
    image.attachments.push_back(
        {layout_->laws.at(i).law.states.at(state.attachments[i].state).mirror,
         -state.attachments[i].slider});
  if (layout_->is_forced())
    image.forcing_phase = std::fmod(state.forcing_phase + 0.5, 1.0);
  return image;
}

PointMotion Model::output_motion(const Motion &motion) const {
  const auto row = system_->ports(motion.support).col(static_cast<Eigen::Index>(layout_->output));
  return {row.dot(motion.position), row.dot(motion.velocity)};
}

double Model::energy(const Motion &motion) const {
  const bool has_spring = motion.support == TipSupport::sprung && is_tip_of_oscillator(*layout_);
  return system_->energy(motion) +
         (has_spring ? oscillator().tip_stiffness * std::pow(output_motion(motion).position, 2) / 2
                     : 0.0);
}

double Model::kinetic_energy(const Motion &motion) const {
  return system_->energy({motion.support, 0.0 * motion.position, motion.velocity});
}

double Model::total_energy(const Motion &motion,
                           std::span<const AttachmentState> attachments) const {
  double sum = system_->energy(motion);
  for (std::size_t i = 0; i < attachments.size(); ++i)
    sum += stored_energy(layout_->laws.at(i), attachments[i], system_->ports_of(motion),
                         motion.position);
  return sum;
}

Eigen::VectorXd Model::displacement(const Motion &motion, const Eigen::VectorXd &points,
                                    int derivative) const {
  return basis(motion.support).evaluate(points, derivative, motion.position);
}

Eigen::VectorXd Model::velocity(const Motion &motion, const Eigen::VectorXd &points,
                                int derivative) const {
  return basis(motion.support).evaluate(points, derivative, motion.velocity);
}

double Model::slow_period() const {
  return system_->slow_period();
}

std::vector<std::string> Model::warnings() const {
  std::vector<std::string> all = system_->warnings();
  if (const double output = layout_->ports[layout_->output].at;
      layout_->holds(output) && !layout_->has_probes_alone())
    all.push_back(
        fmt::format("the output point x = {:g} is held by a support, so all that is shown "
                    "of it is zero. Choose another with output.at",
                    output));
  for (const PlacedLaw &placed : layout_->laws)
    if (system_->ports().col(static_cast<Eigen::Index>(placed.port)).isZero(0.0))
      all.push_back(
          fmt::format("{} is at a point that cannot move, and has no effect", placed.label));
  if (const auto struck = std::ranges::find_if(layout_->laws, &Law::has_impacts, &PlacedLaw::law);
      struck != layout_->laws.end()) {
    if (!description().matrices ||
        (description().matrices->imported && size() < description().matrices->size()))
      all.push_back(fmt::format(
          "{} is rigid, and strikes a flexible structure. Its impulse reaches every mode that is "
          "kept, so "
          "results converge slowly or not at all as modes are added. If the estimated error is "
          "large, give the stop a stiffness",
          struck->label));
    if (std::ranges::any_of(description().probes, [](const Entry &probe) {
          return quantity_of(probe) == "acceleration";
        }))
      all.push_back(
          fmt::format("the accelerations leave out the impacts on {}, in which they are infinite. "
                      "For their peaks, give the stop a stiffness",
                      struck->label));
  }
  return all;
}

} // namespace kickbeam::hybrid
