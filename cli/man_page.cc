#include "self_description.h"

#include <fmt/core.h>

namespace kickbeam::cli {
namespace {

/// As a line of text, in which a dash is one that can be pasted into a shell.
std::string roff(std::string_view text) {
  std::string line = text.starts_with('.') ? "\\&" : "";
  for (const char letter : text)
    line += letter == '-'    ? "\\-"
            : letter == '\\' ? "\\e"
            : letter == '\'' ? "\\(aq"
                             : std::string(1, letter);
  return line;
}

std::string option_paragraphs(const std::vector<Option> &options) {
  std::string text;
  for (const Option &option : options)
    text += fmt::format(".TP\n\\fB{}\\fR{}\n{}.\n", roff(option.name),
                        option.value_name.empty() ? "" : " \\fI" + roff(option.value_name) + "\\fR",
                        roff(option.description()));
  return text;
}

} // namespace

std::string man_page(const std::vector<Option> &common) {
  std::string commands;
  for (const Command &command : analysis::all_commands()) {
    commands += fmt::format(".SS {}\n{}.\n{}.PP\nExamples:\n.IP\n.EX\n", command.name,
                            roff(command.summary), option_paragraphs(command.options));
    for (const std::string &example : command.examples)
      commands += roff(example) + '\n';
    commands += ".EE\n";
  }
  return fmt::format(R"(.\" -*- coding: UTF-8 -*-
.TH KICKBEAM 1 {date} "kickbeam {version}" "User Commands"
.nh
.ad l
.SH NAME
kickbeam \- {summary}
.SH SYNOPSIS
\fBkickbeam\fR \fICOMMAND\fR [\fICASE.toml\fR] [\fIOPTION\fR...]
.br
\fBkickbeam\fR \fB\-\-help\fR | \fB\-\-version\fR | \fB\-\-man\fR | \fB\-\-completion\fR \fIbash\fR|\fIzsh\fR
.SH DESCRIPTION
A case file describes a beam or imported matrices, what is attached to it, and its loads.
Without one, a command works on the kicked oscillator of Bhattacharyya and Cusumano (2025).
The terminal shows only the digits that an estimate of the error supports.
.SH COMMANDS
{commands}.SH OPTIONS OF EVERY COMMAND
{common}.SH EXIT STATUS
.TP
0
Success.
.TP
1
A check failed, or a computation could not finish.
.TP
2
Bad input.
.SH ENVIRONMENT
.TP
.B KICKBEAM_PLUGINS
The folder of the plug-ins, if it is not lib/kickbeam of the program's prefix.
.SH SEE ALSO
Below the prefix, usually /usr, the manual with its tutorials is share/doc/kickbeam/site/index.html,
and share/kickbeam/examples has case files.)",
                     fmt::arg("date", KICKBEAM_RELEASE_DATE), fmt::arg("version", KICKBEAM_VERSION),
                     fmt::arg("summary", program_summary), fmt::arg("commands", commands),
                     fmt::arg("common", option_paragraphs(common)));
}

} // namespace kickbeam::cli
