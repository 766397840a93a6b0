#pragma once

#include <kickbeam/general/errors.h>

#include <boost/test/unit_test.hpp>

#include <functional>
#include <string>
#include <vector>

namespace kickbeam::tests {

inline void check_contains(const std::string &text, const std::vector<std::string> &parts) {
  for (const std::string &part : parts)
    BOOST_CHECK_MESSAGE(text.find(part) != std::string::npos,
                        "'" << part << "' is not in: " << text.substr(0, 2000));
}

/// Checks that @p action throws InputError, with all of the @p parts in its message.
inline void check_refused(const std::function<void()> &action,
                          const std::vector<std::string> &parts) {
  try {
    action();
    BOOST_ERROR("not refused, where the message should have '" << parts.front() << "'");
  } catch (const InputError &error) {
    check_contains(error.what(), parts);
  }
}

} // namespace kickbeam::tests
