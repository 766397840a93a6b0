#pragma once

// The pieces that the parts of report.html are made of.

#include "report/markup.h"

#include <kickbeam/verification/report.h>

#include <map>

namespace kickbeam::verification {

/// The drawn figures by their file names.
using Images = std::map<std::string, io::Image>;

Markup tag(std::string_view name, const Markup &content, const std::string &style_class = {});

Markup page_link(const std::string &anchor, const Markup &content);

/// A part that the screen shows only by its @p heading, until the reader or a link to its @p anchor
/// opens it. Print shows all of it.
Markup fold(const std::string &anchor, const std::string &style_class, const Markup &heading,
            const Markup &content, bool is_open = false);

/// That of several checks together: skipped if none was judged.
Status joint_status(std::size_t failed, std::size_t passed);

Markup status_badge(Status status);

/// Its status, its title as an element of this @p title_tag, its counts and its least margin.
Markup family_line(const FamilyResults &family, std::string_view title_tag);

Markup definitions(const NamedTexts &texts, const std::string &style_class);

/// On a narrow screen a "stacked" table becomes a list, in which each cell shows its heading.
Markup html_table(const std::vector<std::string> &header,
                  const std::vector<std::vector<Markup>> &rows, const std::string &style_class);

/// The image, or why there is none.
Markup picture_of(const Exhibit &exhibit, const Images &images);

} // namespace kickbeam::verification
