#include "report/markup.h"

#include <kickbeam/io/text.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/core.h>

namespace kickbeam::verification {
namespace {

std::string base64(const std::string &bytes) {
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  std::string text(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()));
  return text.append((3 - bytes.size() % 3) % 3, '=');
}

} // namespace

Markup::Markup(const std::string &text) : html_(io::escape_xml(text)) {}

Markup::Markup(const char *text) : html_(io::escape_xml(text)) {}

Markup Markup::opening_tag(std::string_view tag, const std::vector<Attribute> &attributes) {
  Markup result;
  result.html_ = fmt::format("<{}", tag);
  for (const Attribute &attribute : attributes)
    result.html_ += fmt::format(" {}=\"{}\"", attribute.name, io::escape_xml(attribute.value));
  result.html_ += '>';
  return result;
}

Markup Markup::element(std::string_view tag, const Markup &content,
                       const std::vector<Attribute> &attributes) {
  Markup result = opening_tag(tag, attributes) + content;
  const bool is_inline =
      tag == "a" || tag == "b" || tag == "span" || tag == "code" || tag == "tspan";
  result.html_ += fmt::format("</{}>{}", tag, is_inline ? "" : "\n");
  return result;
}

Markup Markup::image(std::string_view type, const std::string &bytes, const std::string &text,
                     int width) {
  return opening_tag("img", {{"alt", text},
                             {"width", std::to_string(width)},
                             {"src", fmt::format("data:{};base64,{}", type, base64(bytes))}});
}

Markup &Markup::operator+=(const Markup &other) {
  html_ += other.html_;
  return *this;
}

} // namespace kickbeam::verification
