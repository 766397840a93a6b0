#pragma once

// The outcome of a run, as plain data.

#include <kickbeam/verification/accuracy.h>
#include <kickbeam/verification/check.h>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kickbeam::verification {

enum class Status { pass, fail, skip };

std::string_view name(Status status);

struct Result {
  /// With the tolerance that was applied.
  Check check{};
  Status status = Status::fail;
  Measurement measurement{};
  /// Why it was skipped or has no value.
  std::string message{};
  /// How it departs from the baseline, which fails it.
  std::vector<std::string> drifts{};
  /// Wall time, including the shared results that it was the first to ask for.
  double seconds = 0.0;

  /// The factor by which the value is on the right side of the tolerance; NaN without a value.
  double margin() const;
};

struct FamilyResults {
  std::string name{};
  std::string title{};
  std::string introduction{};
  std::vector<Result> results{};

  std::size_t count(Status status) const;
};

using NamedTexts = std::vector<std::pair<std::string, std::string>>;

/// What was asked for.
struct Request {
  /// For the reader: the case file's name, or "the paper's case".
  std::string case_name{};
  /// A case file with every key.
  std::string case_text{};
  /// The command that repeats the run on that file.
  std::string command{};
  /// Empty if all checks were run.
  std::vector<std::string> selection{};
  /// The file's name.
  std::optional<std::string> baseline{};
};

/// The main result of a case: its steady motion, how its motion begins, or else its modes.
struct Summary {
  Exhibit figure{};
  /// Each with the digits that its own error supports.
  NamedTexts values{};
  /// Of this model, in this subject: "modal model", "the cycle".
  Accuracy accuracy{};
  std::string model{};
  std::string subject{};
  /// Whether it holds for one return only, as in chaos.
  bool is_short_time = false;
};

struct Report {
  Request request{};
  Case description{};
  bool is_paper_case = false;
  bool is_in_hertz = false;
  /// The parameters of the case, and the models under test.
  NamedTexts parameters{};
  NamedTexts models{};
  std::vector<std::string> warnings{};
  std::vector<FamilyResults> families{};
  std::optional<Summary> summary{};

  std::vector<const Result *> results() const;
  std::size_t count(Status status) const;
  /// Those among the skipped ones that the budget has not let finish.
  std::size_t count_cut_short() const;
  bool passed() const { return count(Status::fail) == 0; }
};

} // namespace kickbeam::verification
