#pragma once

#include <string_view>

namespace kickbeam::verification {

/// The style sheet of report.html. Colour never carries a meaning that the text does not.
inline constexpr std::string_view report_style = R"css(
:root { --ink: #1c2128; --faint: #57606a; --rule: #d5dae0; --tint: #f4f6f8; }
.pass { --tone: #17663a; --wash: #e6f4ea; }
.fail, .problem { --tone: #b3261e; --wash: #fdecea; }
.doubt { --tone: #85530a; --wash: #fff3d6; }
.skip { --tone: #57606a; --wash: #eceff2; }
* { box-sizing: border-box; }
body { max-width: 1160px; margin: 0 auto; padding: 12px 24px 60px; background: white;
  color: var(--ink); font: 14px/1.4 system-ui, "Liberation Sans", sans-serif;
  overflow-wrap: anywhere; font-variant-numeric: tabular-nums; }
h1 { margin: 0; font-size: 1.5em; }
h2 { margin: 0; font-size: 1.1em; }
h3 { margin: 1.4em 0 .2em; font-size: 1em; }
p { margin: .3em 0; }
a { color: #0b57a4; text-decoration: none; }
a:hover { text-decoration: underline; }
code, pre { font: .92em ui-monospace, "Liberation Mono", monospace; }
pre { padding: .7em 1em; background: var(--tint); white-space: pre-wrap; }
dl, dd { margin: 0; }
dt, .note { color: var(--faint); }
.note { font-size: .9em; }
.badge { flex: none; width: 3.4em; border-radius: 4px; background: var(--wash); color: var(--tone);
  font-size: .85em; font-weight: 600; text-align: center; }
.facts { display: grid; grid-template-columns: repeat(auto-fill, minmax(180px, 1fr)); gap: 0 20px;
  align-content: start; }
.facts.wide { display: block; }
.facts div { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 8px;
  padding: .1em 0; border-bottom: 1px solid var(--rule); }
figure { margin: 1.2em 0; }
figure img, figure svg { display: block; max-width: 100%; height: auto; margin: 0 auto; }
figcaption { margin-top: .3em; font-size: .92em; }

.masthead { display: flex; flex-wrap: wrap; align-items: baseline; justify-content: space-between;
  gap: 0 2em; }
.verdict { margin: .4em 0 .6em; padding: .3em 1em; background: var(--wash);
  border-left: 6px solid var(--tone); }
.verdict b { margin-right: .4em; color: var(--tone); font-size: 1.5em; }
.verdict p { margin: .1em 0; }
.overview, .columns, nav { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr));
  gap: 0 32px; }
.overview { grid-template-rows: auto 1fr; align-items: start; }
.overview figure { margin: 0 0 .5em; }
.overview figcaption { margin: 0; color: var(--faint); font-size: .85em; }
.result { grid-area: 1 / 2 / 3; }
.result img { max-height: 340px; object-fit: contain; }
.digits { grid-area: 2 / 1; padding-left: .8em; border-left: 6px solid var(--tone); }
.digits p { margin: 0; }
.digits b { margin-right: .3em; color: var(--tone); font-size: 1.2em; }
nav { margin-top: .6em; }
nav a, summary { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 .6em;
  border-top: 1px solid var(--rule); }
nav a { padding: .1em 0; }
.title { flex: 1 1 0; }
header { margin-bottom: 2em; }

summary { padding: .45em 0; cursor: pointer; }
summary::-webkit-details-marker { display: none; }
summary::before { content: "▸"; width: .8em; color: var(--faint); }
[open] > summary::before { content: "▾"; }
details > div { padding: 0 0 .8em 1.4em; scroll-margin-top: 5em; }
.check > summary { padding: .3em 0; }
summary b { white-space: nowrap; }
.check + figure { padding-top: .8em; border-top: 1px solid var(--rule); }
.check > :target { background: #fffbe8; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; overflow-wrap: break-word; }
th, td { padding: .25em 1em .25em 0; border-bottom: 1px solid var(--rule); text-align: left;
  vertical-align: top; }
th { color: var(--faint); font-size: .92em; font-weight: 600; }
.numbers td + td, .numbers th + th { padding: .25em 0 .25em .7em; text-align: right; }
.numbers td + td { white-space: nowrap; }
.stacked { table-layout: fixed; }
.detail { padding-left: .7em; border-left: 3px solid var(--rule); }
.problem { padding: .4em .7em; background: var(--wash); color: var(--tone); }
.rationale { margin-top: .3em; color: var(--faint); font-size: .9em; }
.rationale div { display: grid; grid-template-columns: 6.5em minmax(0, 1fr); }
.rationale dt { font-weight: 600; }
.folded { display: none; }

@media screen and (max-width: 760px) {
  body { padding: 10px 12px 40px; }
  .overview, .columns, nav { display: block; }
  details > div { padding-left: .4em; }
  .margin, header > .note { display: none; }
  .check > summary .note { width: 100%; }
  .numbers { font-size: .85em; }
  .stacked thead { display: none; }
  .stacked tr { display: block; padding: .6em 0; border-bottom: 1px solid var(--rule); }
  .stacked td { display: block; padding: .1em 0; border: 0; }
  .stacked td:empty { display: none; }
  .stacked td::before { content: attr(data-label) ": "; color: var(--faint); font-weight: 600; }
}

@page { margin: 16mm; }
@media print {
  body { max-width: none; padding: 0; font-size: 8.5pt; print-color-adjust: exact; }
  details::details-content { content-visibility: visible; }
  @supports not selector(::details-content) { .folded { display: block; } }
  summary::before { display: none; }
  details > div { padding-left: 0; }
  .part > summary { margin-top: 1.5em; border-top: 2px solid var(--ink); }
  nav .margin { display: none; }
  .scroll { overflow: visible; }
  .facts { grid-template-columns: repeat(auto-fill, minmax(130px, 1fr)); }
  .check, figure, tr, pre { break-inside: avoid; }
  summary, h3 { break-after: avoid; }
  figure img { max-height: 200mm; object-fit: contain; }
}
)css";

} // namespace kickbeam::verification
