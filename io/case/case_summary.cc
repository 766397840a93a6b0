#include <kickbeam/fem/beam_description.h>
#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/io/case_summary.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace kickbeam::io {
namespace {

std::string structure_text(const Case &description) {
  if (const std::optional<Matrices> &matrices = description.matrices) {
    const Eigen::Index held =
        matrices->imported ? matrices->size() - matrices->imported->dofs().free_count() : 0;
    return fmt::format("{0} × {0}{1}{2}", matrices->size(),
                       held > 0 ? fmt::format(", of which {} rows are held", held) : "",
                       matrices->has_damping() ? ", with damping" : "");
  }
  const hybrid::Beam beam = fem::resolve(description.beam);
  return fmt::format(
      "{}–{}{}, length {:.8g}, {}", name(description.beam.ends[0]), name(description.beam.ends[1]),
      description.beam.planes > 1 ? ", in two planes" : "", beam.length(),
      beam.is_uniform() ? fmt::format("EI {:.8g}, ρA {:.8g}", beam.bending_stiffness(0.0),
                                      beam.mass_per_length(0.0))
                        : "not uniform");
}

std::string attachment_text(const Attachment &attachment) {
  std::vector<std::string> parts;
  for (const hybrid::Key &key : hybrid::keys_of(attachment)) {
    const auto given = attachment.values.find(key.name);
    if (given == attachment.values.end())
      continue;
    if (const auto *const word = std::get_if<std::string>(&given->second))
      parts.push_back(key.is_text || *word == "true" || *word == "false"
                          ? fmt::format("{} {}", key.name, *word)
                          : *word);
    else if (key.is_list && key.is_optional && key.name != "against")
      parts.push_back("a list of " + key.name + (attachment.kind == "signal" ? "" : " entries"));
    else if (const auto *const list = std::get_if<std::vector<double>>(&given->second))
      parts.push_back(fmt::format("{} [{:.8g}]", key.name, fmt::join(*list, ", ")));
    else
      parts.push_back(fmt::format("{} {:.8g}", key.name.substr(key.name.rfind('.') + 1),
                                  attachment.number(key.name)));
  }
  if (const hybrid::Record *const record =
          attachment.contents ? attachment.contents->record.get() : nullptr) {
    const auto [least, greatest] = std::ranges::minmax(record->values());
    parts.push_back(fmt::format(
        "{} samples from t = {:.8g} to {:.8g}, between {:.6g} and {:.6g}{} before its scale",
        record->values().size(), record->first_time(), record->last_time(), least, greatest,
        attachment.contents->unit.empty() ? "" : ' ' + quote(attachment.contents->unit)));
  }
  if (attachment.kind == "signal" && hybrid::is_random(attachment)) {
    const std::shared_ptr<const hybrid::SpectralDensity> density = hybrid::density_of(attachment);
    std::erase_if(parts, [](const std::string &part) { return part.starts_with("a list of "); });
    parts.push_back(fmt::format("{} points from {:.8g} to {:.8g} Hz, with the RMS {:.6g}{}",
                                density->values().size(), density->lowest(), density->highest(),
                                std::sqrt(density->variance()),
                                attachment.has("scale") ? " before its scale" : ""));
  }
  return fmt::format("{}{}", attachment.name.empty() ? "" : attachment.kind + ' ',
                     fmt::join(parts, ", "));
}

} // namespace

std::string frequency_text(double frequency, bool in_hertz, int digits) {
  const std::string cycles = fmt::format("{:.{}g}", frequency / (2 * std::numbers::pi), digits);
  return in_hertz ? cycles + " Hz"
                  : fmt::format("ω = {:.{}g}, ω/2π = {}", frequency, digits, cycles);
}

std::vector<std::pair<std::string, std::string>> summary_of(const Case &description,
                                                            bool in_hertz) {
  const hybrid::Layout layout(description);
  const Case &whole = layout.description;
  std::vector<std::pair<std::string, std::string>> lines{
      {whole.matrices ? "matrices" : "beam", structure_text(whole)}};
  std::vector<std::string> oscillator;
  std::vector<std::string> damping;
  for (const CaseNumber &number : numbers_of(whole))
    if (number.name.find('.') == std::string::npos)
      oscillator.push_back(fmt::format("{} {:.8g}", number.name, number.value));
    else if (number.name.starts_with("damping.") && number.value != 0.0)
      damping.push_back(
          fmt::format("{} {:.8g}", number.name.substr(number.name.find('.') + 1), number.value));
  if (whole.oscillator)
    lines.emplace_back("oscillator", fmt::format("{}", fmt::join(oscillator, ", ")));
  if (!damping.empty() || !layout.is_damped())
    lines.emplace_back("damping", damping.empty() ? "none in the structure"
                                                  : fmt::format("{}", fmt::join(damping, ", ")));
  for (std::size_t i = 0; i < whole.attachments.size(); ++i)
    lines.emplace_back(hybrid::label_of(whole, i), attachment_text(whole.attachments[i]));
  for (std::size_t i = 0; i < whole.signals.size(); ++i)
    lines.emplace_back(hybrid::label_of(whole.signals, i), attachment_text(whole.signals[i]));
  // With the rest, so many fit a screen.
  constexpr std::size_t most_probes = 12;
  for (std::size_t i = 0; i < std::min(whole.probes.size(), most_probes); ++i)
    lines.emplace_back(hybrid::label_of(whole.probes, i), attachment_text(whole.probes[i]));
  if (whole.probes.size() > most_probes)
    lines.emplace_back("probes", fmt::format("{} in all", whole.probes.size()));
  if (const auto [frequency, acceleration, direction] = whole.forcing; frequency > 0.0)
    lines.emplace_back(
        "forcing",
        fmt::format("{}{}{}", frequency_text(frequency, in_hertz, 8),
                    acceleration != 0.0 ? fmt::format(", base acceleration {:.8g}", acceleration)
                                        : "",
                    direction > 0 ? fmt::format(" in direction {}", direction) : ""));
  lines.emplace_back("output",
                     fmt::format("{} {:.{}g}{}", whole.matrices ? "degree of freedom" : "x =",
                                 layout.ports[layout.output].at, whole.matrices ? 11 : 8,
                                 whole.beam.planes > 1
                                     ? fmt::format(" in direction {}", whole.output_direction)
                                     : ""));
  return lines;
}

} // namespace kickbeam::io
