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

kickbeam sweep examples/loose_tube.toml --from 70 --to 130 --step 0.25
kickbeam reduce examples/loose_tube.toml --frequencies 70,100,120,130 --tolerance 2e-5
kickbeam orbits --from 12.40 --to 12.95
kickbeam response examples/snubbed_mount.toml --from 6 --to 20 --levels 0.5,1,2
cp results/{sweep,closure,orbits,response}.png "$pictures"

kickbeam response examples/duffing.toml --from 0.15 --to 3
cp results/response.png "$pictures/duffing.response.png"
kickbeam simulate examples/rubbing_rotor.toml
cp results/rings.png "$pictures/rubbing_rotor.rings.png"
kickbeam simulate examples/tube_in_rings.toml --duration 0.2 --no-accuracy
cp results/rings.png "$pictures/tube_in_rings.rings.png"

kickbeam backbone examples/blade_damper.toml --to 2e-3
kickbeam response examples/blade_damper.toml --from 75 --to 105 --vary damper.limit=10:40:4
cp results/{backbone,optimum}.png "$pictures"

# transient NAME [OPTION...]
transient() {
  kickbeam simulate "examples/$1.toml" "${@:2}"
  cp results/simulate.png "$pictures/$1.png"
}

transient pounding --duration 12
transient run_up --duration 5
kickbeam simulate examples/own_solver/mount.toml --duration 0.1
cp results/simulate.png "$pictures/own_solver.png"
kickbeam random examples/board_random.toml
cp results/density.png "$pictures/board_random.png"

# The README's: the board's sketch, and the stress at its guide with and without the snubber.
sed '/^\[\[probe/,/^$/d' examples/board_shock.toml >board.toml
kickbeam verify board.toml --only problem --out board
kickbeam simulate examples/board_shock.toml --set snubber.gap=1 --out free
transient board_shock
gnuplot >curve.svg <<'END'
set terminal svg size 440, 250 font 'Liberation Sans,13' background 'white'
set datafile separator ','
set border 3 linecolor '#777777'
set tics nomirror out scale 0.5
set xlabel 'time in ms' offset 0, 0.6
set ylabel 'stress at the guide in MPa' offset 1.5, 0
set xrange [0:40]
set yrange [-80:100]
set ytics -80, 40, 80
set key top right horizontal samplen 1.5
plot 'free/probes.csv' using (1e3 * column('time')):(column('guide') / 1e6) with lines linecolor '#aaaaaa' title 'no snubber', \
     'results/probes.csv' using (1e3 * column('time')):(column('guide') / 1e6) with lines linewidth 2 linecolor '#0072b2' title 'snubber'
END
{
  echo '<svg xmlns="http://www.w3.org/2000/svg" width="940" height="250" viewBox="0 0 940 250">'
  echo '<rect width="940" height="250" fill="white"/><g transform="translate(-20 30)">'
  cat board/report.case.svg
  echo '</g><g transform="translate(500)">'
  sed -n '/^<svg/,$p' curve.svg
  echo '</g></svg>'
} >"$pictures/readme.svg"
