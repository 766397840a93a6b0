#include "stepped_arc.h"

#include "flows/exact/amplitude_arc.h"
#include "step_rule.h"

namespace kickbeam::hybrid::exact {
namespace {

class SteppedArc final : public PiecewiseArc {
public:
  SteppedArc(PhaseRecord phase, SteppedPhase steps, Eigen::VectorXd last)
      : PiecewiseArc(std::move(phase), std::move(last)), own_(std::move(steps)) {}

  /// The velocity of a sensor leaves out the smooth laws.
  PointMotion port(std::size_t index, double time) const override {
    PointMotion sum = PiecewiseArc::port(index, time);
    if (const Sensor::Share *const share = share_of(index))
      sum.position += value_of(
          *share, [&](std::size_t port) { return PiecewiseArc::port(port, time); }, time);
    return sum;
  }

  Works works() const override {
    Works sum = PiecewiseArc::works();
    std::vector<Guard> speeds;
    for (const Links::Rate &damper : own_.dampers)
      speeds.push_back({.velocity = 1.0, .port = damper.port});
    if (!speeds.empty())
      read({.gaps = speeds}, [&](const Panel &panel) {
        for (Eigen::Index i = 0; i < panel.values.cols(); ++i)
          sum.dampers += own_.dampers[i].value * panel.square_integral({i});
      });
    return sum;
  }

  /// The inputs of the smooth laws are read as further signals.
  void read(const Readout &readout, const PanelVisitor &visitor) const override {
    std::vector<Guard> gaps(readout.gaps.begin(), readout.gaps.end());
    std::vector<Eigen::Index> columns(phase_.spectrum->loads().ports.cols(), -1);
    for (const Guard &gap : readout.gaps)
      if (const Sensor::Share *const share = share_of(gap.port))
        for (const std::size_t port : own_.terms[share->term].ports)
          if (columns[port] < 0) {
            columns[port] = readout.row_count() + std::ssize(gaps);
            gaps.insert(gaps.end(),
                        {{.position = 1.0, .port = port}, {.velocity = 1.0, .port = port}});
          }
    if (gaps.size() == readout.gaps.size())
      return PiecewiseArc::read(readout, visitor);
    Panel shown;
    PiecewiseArc::read({readout.rows, gaps, readout.tolerance}, [&](const Panel &panel) {
      shown.start = panel.start;
      shown.length = panel.length;
      shown.rule = panel.rule;
      shown.values = panel.values.leftCols(readout.row_count() + std::ssize(readout.gaps));
      for (Eigen::Index j = 0; j < std::ssize(readout.gaps); ++j)
        if (const Sensor::Share *const share = share_of(gaps[j].port))
          for (Eigen::Index i = 0; i < panel.values.rows(); ++i) {
            const auto port = [&](std::size_t index) {
              return PointMotion{panel.values(i, columns[index]),
                                 panel.values(i, columns[index] + 1)};
            };
            shown.values(i, readout.row_count() + j) +=
                gaps[j].position * value_of(*share, port, panel.time_at(panel.rule->points[i]));
          }
      visitor(shown);
    });
  }

private:
  /// Null unless that @p port is a sensor which has one.
  const Sensor::Share *share_of(std::size_t port) const {
    if (!is_sensor(port))
      return nullptr;
    const Sensor &sensor = phase_.sensors[port - phase_.spectrum->loads().ports.cols()];
    return sensor.share.weight != 0.0 ? &sensor.share : nullptr;
  }

  template <typename ReadPort>
  double value_of(const Sensor::Share &share, const ReadPort &port, double time) const {
    const SmoothTerm &term = own_.terms[share.term];
    const std::optional<Eigen::Index> &multiplier = own_.multipliers[share.term];
    return share.weight * term.law->values(term.inputs(port, own_.time + time,
                                                       multiplier ? input_at(*multiplier, time)
                                                                  : 0.0))[share.output];
  }

  const StepRecord &step_at(double time) const {
    return *std::prev(std::ranges::upper_bound(own_.steps.begin() + 1, own_.steps.end(), time, {},
                                               &StepRecord::start));
  }

  double input_at(Eigen::Index column, double time) const {
    const StepRecord &step = step_at(time);
    return StepRule::get()
        .weights_at((time - step.start) / step.length)
        .dot(step.inputs.col(column));
  }

  double fed(const Eigen::VectorXd &feeds, double time) const override {
    double sum = 0.0;
    for (Eigen::Index i = 0; feeds.size() > 0 && i < std::ssize(own_.drives); ++i)
      sum += feeds[own_.drives[i]] * input_at(i, time);
    return sum;
  }

  void for_each_piece(const std::function<void(DrivenMotion &, double)> &visit) const override {
    DrivenMotion motion(kernels_);
    for (auto step = own_.steps.begin(); step != own_.steps.end(); ++step) {
      step->start_motion(motion, *phase_.spectrum, own_.drives);
      const double end = step + 1 == own_.steps.end() ? phase_.duration : step[1].start;
      visit(motion, std::max(end - step->start, 0.0));
    }
  }

  void find_piece(DrivenMotion &motion, bool is_mine, double time) const override {
    if (const StepRecord &step = step_at(time); !is_mine || motion.elapsed() != step.start)
      step.start_motion(motion, *phase_.spectrum, own_.drives);
  }

  SteppedPhase own_;
};

} // namespace

void StepRecord::start_motion(DrivenMotion &motion, const Spectrum &spectrum,
                              const std::vector<Eigen::Index> &drives) const {
  LoadPiece &piece = motion.start_piece(spectrum, amplitudes.data(), start);
  piece.length = length;
  piece.degree = drives.empty() ? 0 : StepRule::nodes - 1;
  piece.pieces.resize(spectrum.drives.cols());
  for (Piece &own : piece.pieces)
    own.degree = -1;
  for (Eigen::Index i = 0; i < std::ssize(drives); ++i)
    piece.pieces[drives[i]] = StepRule::get().piece_of(inputs.col(i), length);
}

std::shared_ptr<const Arc> make_stepped_arc(PhaseRecord phase, SteppedPhase steps,
                                            Eigen::VectorXd last) {
  return std::make_shared<SteppedArc>(std::move(phase), std::move(steps), std::move(last));
}

} // namespace kickbeam::hybrid::exact
