#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::verification {

/// A piece of HTML. Strings become one only by being escaped, so text cannot turn into markup.
class Markup {
public:
  struct Attribute {
    std::string_view name;
    std::string value;
  };

  Markup() = default;
  Markup(const std::string &text);
  Markup(const char *text);

  static Markup element(std::string_view tag, const Markup &content,
                        const std::vector<Attribute> &attributes = {});

  /// An image of the given media @p type, embedded in the page.
  static Markup image(std::string_view type, const std::string &bytes, const std::string &text,
                      int width);

  Markup &operator+=(const Markup &other);
  friend Markup operator+(Markup first, const Markup &second) { return first += second; }

  const std::string &html() const { return html_; }

private:
  static Markup opening_tag(std::string_view tag, const std::vector<Attribute> &attributes);

  std::string html_;
};

} // namespace kickbeam::verification
