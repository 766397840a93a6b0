#!/usr/bin/env bash
# Draws the pictures of the README and the manual again, with build/kickbeam, CalculiX and gnuplot.
set -euo pipefail
root=$(readlink -f -- "$(dirname -- "${BASH_SOURCE[0]}")/../..")
pictures=$root/docs/pictures
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r "$root"/{examples,meshes} "$scratch"
cd "$scratch"

kickbeam() { "$root/build/kickbeam" "$@" --quiet >/dev/null; }

# gallery NAME [CASE]
gallery() {
  kickbeam verify "${@:2}" --out "$1"
  cp "$1/report.case.svg" "$pictures/$1.svg"
  for result in "$1"/figures/result.{svg,png}; do
    [[ ! -f $result ]] || cp "$result" "$pictures/$1.result.${result##*.}"
  done
}

(cd examples && ccx reed >/dev/null)
gallery paper
for name in cantilever loose_tube blade_damper snubbed_mount rubber_mount bouncing_ball mass_on_belt \
  lifting_damper duffing reed stepped_beam; do
  gallery "$name" "examples/$name.toml"
done

kickbeam orbits --from 12.40 --to 12.95
kickbeam response examples/snubbed_mount.toml --from 6 --to 20 --levels 0.5,1,2
cp results/{orbits,response}.png "$pictures"

kickbeam response examples/duffing.toml --from 0.15 --to 3
cp results/response.png "$pictures/duffing.response.png"
kickbeam simulate examples/rubbing_rotor.toml
cp results/rings.png "$pictures/rubbing_rotor.rings.png"
kickbeam simulate examples/tube_in_rings.toml --duration 0.2 --no-accuracy
cp results/rings.png "$pictures/tube_in_rings.rings.png"

kickbeam backbone examples/blade_damper.toml --to 2e-3 --elements 6
kickbeam response examples/blade_damper.toml --from 75 --to 105 --vary damper.limit=10:40:4 --elements 6
cp results/{backbone,optimum}.png "$pictures"

# transient NAME [OPTION...]
transient() {
  kickbeam simulate "examples/$1.toml" "${@:2}"
  cp results/simulate.png "$pictures/$1.png"
}

transient board_shock
transient pounding --duration 12
transient run_up --duration 5
kickbeam random examples/board_random.toml --duration 3 --samples 16
cp results/density.png "$pictures/board_random.png"

# The README's: the sketch, and the response curve with its labels on the lines.
kickbeam response examples/cantilever.toml --from 2 --to 7
gnuplot >curve.svg <<'END'
set terminal svg size 440, 250 font 'Liberation Sans,13' background 'white'
set datafile separator ','
set border 3 linecolor '#777777'
set tics nomirror out scale 0.5
set xlabel 'frequency ω' offset 0, 0.6
set ylabel "the tip's amplitude" offset 1.5, 0
set yrange [0:1.3]
set ytics 0.4
set label 'no stops' at 3.3, 1.15 right textcolor '#777777'
set label 'stable' at 4.75, 1.03 right textcolor '#0072b2'
set label 'unstable' at 5.0, 0.75 textcolor '#b84a00'
set label 'fold' at 5.52, 1.14
curve = 'results/response.csv'
plot 'results/response.data.csv' using 3:(strcol(2) eq 'linear' ? $4 : NaN) with lines linecolor '#bbbbbb' notitle, \
     curve using 'value':'amplitude' with lines linewidth 1.5 dashtype 2 linecolor '#b84a00' notitle, \
     curve using 'value':(column('stable') == 1 ? column('amplitude') : NaN) with lines linewidth 2.5 linecolor '#0072b2' notitle
END
{
  echo '<svg xmlns="http://www.w3.org/2000/svg" width="940" height="250" viewBox="0 0 940 250">'
  echo '<rect width="940" height="250" fill="white"/><g transform="translate(-20 30)">'
  cat cantilever/report.case.svg
  echo '</g><g transform="translate(500)">'
  sed -n '/^<svg/,$p' curve.svg
  echo '</g></svg>'
} >"$pictures/readme.svg"
