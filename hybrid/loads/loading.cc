#include <kickbeam/hybrid/loads.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>

namespace kickbeam::hybrid {

bool Spread::operator==(const Spread &other) const {
  if (form != other.form || direction != other.direction || from != other.from || to != other.to)
    return false;
  return vector == other.vector || (vector->cols() == other.vector->cols() &&
                                    SparseMatrix(*vector - *other.vector).norm() == 0.0);
}

double TimeLaw::mean(double middle_angle, double time, double length) const {
  const double end = time + length;
  if (!waveform || end == time)
    return value(middle_angle, time);
  double sum = 0.0;
  for (double from = time; from < end;) {
    Piece piece = waveform->piece_after(from);
    const double to = std::min(piece.end(), end);
    piece.narrow(from, to - from);
    for (int power = 0; power <= piece.degree; ++power)
      sum += piece.coefficients[power] / (power + 1) * (to - from);
    from = to;
  }
  return sum / (end - time);
}

std::vector<Loading::Tone> Loading::tones() const {
  std::vector<Tone> all;
  for (Eigen::Index k = 0; k < std::ssize(laws) - waveform_count(); ++k) {
    auto tone = std::ranges::lower_bound(all, laws[k].order, {}, &Tone::order);
    if (tone == all.end() || tone->order != laws[k].order)
      tone = all.insert(tone, {laws[k].order, Eigen::VectorXcd::Zero(shapes.rows())});
    tone->shape += std::polar(1.0, laws[k].phase) * shapes.col(k);
  }
  std::erase_if(all, [](const Tone &tone) { return tone.shape.isZero(0.0); });
  return all;
}

Eigen::Index Loading::waveform_count() const {
  return laws.end() -
         std::ranges::partition_point(laws, [](const TimeLaw &law) { return !law.waveform; });
}

Loading Loading::projected(const Eigen::MatrixXd &basis) const {
  return {constant.size() > 0 ? Eigen::VectorXd(basis.transpose() * constant) : constant,
          basis.transpose() * shapes, laws, frequency};
}

Eigen::VectorXd Loading::factors(double angle, double time) const {
  return Eigen::VectorXd::NullaryExpr(std::ssize(laws),
                                      [&](Eigen::Index k) { return laws[k].value(angle, time); });
}

Eigen::VectorXd Loading::mean_factors(double angle, double time, double length) const {
  return Eigen::VectorXd::NullaryExpr(std::ssize(laws), [&](Eigen::Index k) {
    return laws[k].mean(angle + frequency * length / 2, time, length);
  });
}

void Loading::find_piece(double time, LoadPiece &piece) const {
  const auto count = static_cast<std::size_t>(waveform_count());
  const double round_off = 2 * clock_round_off(time);
  piece.pieces.resize(count);
  piece.begin = time;
  piece.length = std::numeric_limits<double>::infinity();
  piece.degree = -1;
  for (std::size_t k = 0; k < count; ++k) {
    const Piece &own = piece.pieces[k] = laws[laws.size() - count + k].waveform->piece_after(time);
    piece.degree = std::max(piece.degree, own.degree);
    // A whole piece keeps its own times, so that even ones stay even and no round-off piles up.
    const bool is_whole = std::abs(own.begin - time) <= round_off;
    if (const double left = is_whole ? own.length : own.end() - time;
        left < piece.length - round_off) {
      piece.begin = is_whole ? own.begin : time;
      piece.length = left;
    }
  }
  for (Piece &own : piece.pieces)
    if (std::abs(own.begin - piece.begin) > round_off ||
        std::abs(own.length - piece.length) > round_off)
      own.narrow(piece.begin, piece.length);
}

} // namespace kickbeam::hybrid
