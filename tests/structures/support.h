#pragma once

#include <kickbeam/io/case.h>
#include <kickbeam/kickbeam.h>

#include <vector>

namespace kickbeam::tests {

inline Matrices one_mass(double mass, double stiffness) {
  return {Eigen::MatrixXd::Constant(1, 1, mass), Eigen::MatrixXd::Constant(1, 1, stiffness)};
}

inline Case shaken_cantilever() {
  return {.damping = {.mass_proportional = 0.4, .stiffness_proportional = 1e-3},
          .attachments = {Stop{
              .at = 0.9, .gap = 0.1, .stiffness = 500, .damping = 0.5, .name = "wall"}},
          .forcing = {.frequency = 4, .base_acceleration = 1}};
}

inline Case rubbing_beam() {
  return {.beam = {.ends = {End::clamped, End::pinned}},
          .damping = {.mass_proportional = 0.5, .stiffness_proportional = 1e-3},
          .attachments = {Friction{.at = 0.4, .stiffness = 300, .limit = 0.5},
                          Force{.at = 0.7, .amplitude = 1}},
          .forcing = {.frequency = 17},
          .output = 0.7};
}

inline Case two_masses() {
  return {
      .matrices = Matrices{Eigen::Matrix2d::Identity(), Eigen::Matrix2d{{1, -1}, {-1, 2}}},
      .damping = {.stiffness_proportional = 0.03},
      .attachments = {Stop{.at = 1, .gap = 1, .stiffness = 100}, Force{.at = 2, .amplitude = 0.1}},
      .forcing = {.frequency = 0.635}};
}

inline Case rattle() {
  return {.matrices = one_mass(1, 0),
          .attachments =
              {Stop{.at = 1, .side = Stop::Side::both, .gap = 1, .stiffness = 400, .damping = 6},
               Force{.at = 1, .amplitude = 1.5}},
          .forcing = {.frequency = 2}};
}

/// Those of each solver that takes the case, with its defaults.
inline std::vector<hybrid::Model> models_of(const Case &description) {
  if (description.matrices)
    return {sparse::discretize(description)};
  return {modal::discretize(description), fem::discretize(description)};
}

inline Case case_of(const std::string &text) {
  return io::parse_case(text, "case.toml");
}

/// That of a case with matrices.
inline hybrid::Model model_of(const std::string &text,
                              const hybrid::Integration &integration = {}) {
  return sparse::discretize(case_of(text), {.integration = integration});
}

inline hybrid::Trajectory from_rest(const hybrid::Model &model, double duration) {
  return hybrid::simulate(model, model.start({}), duration);
}

inline std::vector<double> times_of(const hybrid::Trajectory &motion, hybrid::EventKind kind) {
  std::vector<double> times;
  for (const hybrid::Event &event : motion.events)
    if (event.kind == kind)
      times.push_back(event.time);
  return times;
}

} // namespace kickbeam::tests
