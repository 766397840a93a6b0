#pragma once

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/models/discretisation.h>
#include <kickbeam/rom/reduce.h>
#include <kickbeam/verification/check.h>
#include <kickbeam/verification/setup.h>

#include <functional>
#include <memory>
#include <string>
#include <typeinfo>

namespace kickbeam::verification {

/// The models of a study, all with the exact flow. The reduced ones are trained on the primary
/// model's steady state, and have 8 and 3 degrees of freedom in the paper's case.
enum class Solver {
  /// For matrices, the only full model.
  modal,
  fem,
  closure_rom,
  variance_rom,
  /// The mesh under test with each element halved.
  refined_fem,
  /// The default models and ones twice as fine, whatever is under test. They show how fast this
  /// case converges.
  default_modal,
  doubled_modal,
  default_fem,
  doubled_fem,
  /// Polynomials over whole sections, for a beam without analytic modes, and twice as many.
  ritz,
  doubled_ritz
};

/// For ids: "modal", "fem", "rom" or "variance_rom".
std::string name(Solver solver);

/// For the reader: "modal model", "finite element model", ...
std::string title(Solver solver);

/// The case under test, with the costly results that checks share. Each is computed once, when it
/// is first asked for; if that throws, so does every later request. A request throws Skip if the
/// case has no such thing, so a check need not ask first. Threads may share one.
class Study {
public:
  /// Throws InputError for a faulty case or options out of range.
  explicit Study(Setup setup);
  ~Study();

  const Setup &setup() const { return setup_; }
  const Case &description() const { return setup_.description; }
  const hybrid::Oscillator &oscillator() const { return description().oscillator.value(); }
  const hybrid::Beam &beam() const { return beam_; }

  /// What the report divides an angular frequency by.
  double frequency_unit() const;

  /// Angular @p frequencies for the reader: "12, 30 Hz" or "ω = 75, 188".
  std::string in_words(const Eigen::VectorXd &frequencies) const;
  std::string in_words(double frequency) const {
    return in_words(Eigen::VectorXd::Constant(1, frequency));
  }

  /// Which checks it gets.
  Scope kind() const { return kind_; }

  /// Whether it is of one of these @p kinds, or has one of these features.
  bool is(Scope kinds) const { return (kind_ & kinds) != 0; }

  /// The work that each check may take, and each result that checks share.
  double budget() const;

  /// Whether the beam and all parameters are the paper's, with F = 12.95, its closure tolerance and
  /// no start given.
  bool is_paper_case() const;

  /// Throws Skip unless it is.
  void require_paper_case() const;

  /// The modal solver if the beam is uniform, else the finite element one.
  Solver primary() const;

  /// What it is compared with: the finite element model, or else the Ritz model. A beam of
  /// too many sections for that is left with a finer mesh.
  Solver counterpart() const;

  /// The model under test if @p solver is the same, so that nothing is computed twice.
  Solver canonical(Solver solver) const;

  /// Those of the models under test. The first skips if the beam is not uniform.
  modal::Options modal_options() const;
  fem::Options fem_options() const;
  sparse::Options sparse_options() const { return {.modes = setup_.modes}; }

  /// How the model of a full @p solver is made.
  models::Discretisation discretisation(Solver solver) const;

  const hybrid::Model &model(Solver solver);

  /// The modal model with another kick, which costs nothing.
  hybrid::Model modal_model_at(double kick) { return model(Solver::modal).with("kick", kick); }

  /// For a case whose loads do not repeat: why a check of a steady state is skipped.
  std::string why_not_steady() const;

  /// In any regime. The primary model starts as the case says, and the others from where it ends,
  /// so that they are on the same attractor if they have it.
  const dynamics::SteadyState &steady_state(Solver solver);

  /// The same, but it skips unless the primary model's motion is sustained and has settled.
  const dynamics::SteadyState &oscillation(Solver solver);

  /// The same, but it skips unless the primary model's motion is periodic. If the motion of
  /// @p solver is not, it throws ComputationError.
  const dynamics::SteadyState &cycle(Solver solver);

  /// The reduction of a full model's oscillation by energy closure, or the one behind a reduced
  /// model.
  const rom::Reduction &reduction(Solver solver);

  /// The sweep of the diagrams: the kick from 12.45 to 12.95 in the paper's case, and over the same
  /// fraction below the case's own kick in any other. It skips if there is no oscillation.
  dynamics::SweepOptions diagram_options();
  const dynamics::Diagram &diagram(Solver solver);

  /// What @p compute returns, computed once for each @p key. It may use TBB and the study.
  template <typename Function>
  const auto &cached(const std::string &key, const Function &compute) {
    using Result = decltype(compute());
    const auto make = [&] { return std::make_shared<const Result>(compute()); };
    return *static_cast<const Result *>(find_or_make(key + ' ' + typeid(Result).name(), make));
  }

private:
  struct Cache;

  const void *find_or_make(const std::string &key,
                           const std::function<std::shared_ptr<const void>()> &make);

  Setup setup_;
  Scope kind_;
  hybrid::Beam beam_;
  std::unique_ptr<Cache> cache_;
};

} // namespace kickbeam::verification
