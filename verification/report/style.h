#pragma once

#include <string_view>

namespace kickbeam::verification {

/// The style sheet of report.html. Colour never carries a meaning that the text does not.
inline constexpr std::string_view report_style = R"css(
:root { --ink: #1c2128; --faint: #57606a; --rule: #d5dae0; --tint: #f4f6f8; }
.pass, .agrees { --tone: #17663a; --wash: #e6f4ea; }
.fail, .problem { --tone: #b3261e; --wash: #fdecea; }
.differs { --tone: #85530a; --wash: #fff3d6; }
.skip, .not { --tone: #57606a; --wash: #eceff2; }
* { box-sizing: border-box; }
body { max-width: 1040px; margin: 0 auto; padding: 20px 24px 60px; background: white;
  color: var(--ink); font: 15px/1.45 system-ui, "Liberation Sans", sans-serif;
  overflow-wrap: break-word; font-variant-numeric: tabular-nums; }
h1 { margin: 0; font-size: 1.7em; }
h2 { margin: 2em 0 .4em; padding-bottom: .2em; border-bottom: 2px solid var(--ink); }
h3 { margin: 1em 0 .3em; font-size: 1em; }
p { margin: .3em 0; }
a { color: #0b57a4; text-decoration: none; }
a:hover { text-decoration: underline; }
code, pre { font: .9em ui-monospace, "Liberation Mono", monospace; }
pre { padding: .7em 1em; background: var(--tint); white-space: pre-wrap; }
dl, dd { margin: 0; }
dt, .note { color: var(--faint); }
.note { font-size: .9em; }
.verdict { margin: .8em 0 .2em; padding: .6em 1em; background: var(--wash);
  border-left: 6px solid var(--tone); }
.verdict b { margin-right: .4em; color: var(--tone); font-size: 1.5em; }
.badge { padding: .1em .5em; border-radius: 4px; background: var(--wash); color: var(--tone);
  font-size: .85em; font-weight: 600; white-space: nowrap; }
.columns { display: grid; grid-template-columns: minmax(0, 5fr) minmax(0, 6fr); gap: 0 36px; }
.facts { display: grid; grid-template-columns: repeat(auto-fill, minmax(160px, 1fr)); gap: 0 20px;
  font-size: .92em; }
.facts.wide { display: block; }
.facts div { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 8px;
  padding: .2em 0; border-bottom: 1px solid var(--rule); }
.facts dd { min-width: 0; }
nav { display: flex; flex-wrap: wrap; gap: .3em 1.3em; margin-top: 1em; padding: .6em 1em;
  background: var(--tint); }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: .92em; }
th, td { padding: .25em .7em .25em 0; border-bottom: 1px solid var(--rule); text-align: left;
  vertical-align: top; }
th { color: var(--faint); font-weight: 600; }
.numbers td + td, .numbers th + th { padding: .25em 0 .25em .7em; text-align: right; }
.numbers td + td { white-space: nowrap; }
.stacked td { padding-block: .5em; }
.stacked td:nth-child(1) { width: 28%; }
.stacked td:nth-child(2) { width: 23%; }
article { margin-top: .8em; padding-top: .7em; border-top: 1px solid var(--rule); }
article:target { background: #fffbe8; }
.heading { display: flex; flex-wrap: wrap; justify-content: space-between; gap: .2em 1em; }
.heading h3 { margin: 0; }
.score, .score div { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 .4em; }
.score { gap: 0 1.2em; }
.score dt { font-size: .85em; }
.score dd { font-weight: 600; }
.detail { padding-left: .7em; border-left: 3px solid var(--rule); }
.problem { padding: .4em .7em; background: var(--wash); color: var(--tone); }
.rationale { margin-top: .3em; color: var(--faint); font-size: .88em; }
.rationale div { display: grid; grid-template-columns: 6em minmax(0, 1fr); }
.rationale dt { font-weight: 600; }
figure { margin: 1.2em 0; }
figure img { display: block; max-width: 100%; margin: 0 auto; }
figcaption { margin-top: .4em; font-size: .92em; }

@media screen and (max-width: 760px) {
  body { padding: 14px 14px 40px; }
  .columns { display: block; }
  .numbers { font-size: .8em; }
  header .numbers td:first-child { overflow-wrap: anywhere; }
  .stacked thead { display: none; }
  .stacked tr { display: block; padding: .6em 0; border-bottom: 1px solid var(--rule); }
  .stacked tr td:nth-child(n) { display: block; width: auto; padding: .1em 0; border: 0; }
  .stacked td:empty { display: none !important; }
  .stacked td::before { content: attr(data-label) ": "; color: var(--faint); font-weight: 600; }
}

@page { margin: 16mm; }
@media print {
  body { max-width: none; padding: 0; font-size: 9pt; print-color-adjust: exact; }
  nav { display: none; }
  .scroll { overflow: visible; }
  .facts { grid-template-columns: repeat(auto-fill, minmax(120px, 1fr)); }
  article, figure, tr, pre { break-inside: avoid; }
  h2, h3, h2 + p { break-after: avoid; }
  figure img { max-height: 220mm; object-fit: contain; }
}
)css";

} // namespace kickbeam::verification
