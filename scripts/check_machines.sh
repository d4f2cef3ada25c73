#!/usr/bin/env bash
# Runs the surveys, the slips and the injected faults of other machines. Then it takes a case to each of its
# limits under a cap on memory and time: each must end with a result or a message, never by a signal. Linux only.
set -euo pipefail
cd "$(dirname "$0")/.."
cargo test --locked --workspace --test cli --test reader -- machines:: surveys:: slips:: sweep::

tailwater=$(realpath "${CARGO_TARGET_DIR:-target}/debug/tailwater")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cap_kilobytes=1000000 cap_seconds=120 passed=0 failed=0

# repeat COUNT EXPRESSION: what an awk expression gives for each n from 0, where f is n / COUNT.
repeat() { awk "BEGIN { srand(1); for (n = 0; n < $1; n++) { f = n / $1; printf \"%s\", $2 } }"; }

# Writes case.ron: a flume of 400 x 100 cells, with the fields on standard input.
flume() {
    echo "(domain: (x: (0, 4), y: (0, 1), cells: (400, 100)), liquid: [(shape: Below(0.5))], time: (end: 0.002)," >case.ron
    cat >>case.ron
    echo ")" >>case.ron
}

# expect CODE WHAT ARGUMENTS...
expect() {
    local code=0 started=$SECONDS verdict=ok
    rm -rf out
    (ulimit -v $cap_kilobytes && exec timeout -s KILL $cap_seconds "$tailwater" "${@:3}") >log 2>&1 || code=$?
    if [ "$code" -eq "$1" ]; then passed=$((passed + 1)); else failed=$((failed + 1)) verdict=FAILED; fi
    printf '%-7s %3d s  exit %-3d  %s\n' $verdict $((SECONDS - started)) "$code" "$2"
    [ $verdict = ok ] || tail -n 5 log | cut -c -200
}

flume <<<'solids: [(shape: Profile("bed.csv"))]'
rough='4 * f "," 0.098 + 0.004 * rand() "\n"'
repeat 100000 "$rough" >bed.csv
expect 0 "100,000 noisy points" case.ron
expect 0 "  on 4 x 10 cells" case.ron --set 'domain.cells=(4,10)'
expect 2 "  in each of 10,000 members" sweep case.ron --vary fluid.density=1:2:10000
repeat 100001 "$rough" >bed.csv
expect 2 "100,001 points" case.ron
repeat 100000 '4 * f "," 0.05 + 0.4 * rand() "\n"' >bed.csv
expect 0 "100,000 points with noise 40 cells high" check case.ron
{ repeat 1500000 '"Bed level,"' && printf '\n0,0.1\n4,0.2\n'; } >bed.csv
expect 2 "15 MB of headings" case.ron
{ repeat 900000 '"# Chainage in m\n"' && printf '0,0.1\n4,0.2\n'; } >bed.csv
expect 0 "14 MB of comments" case.ron
repeat 100000 "n \"$(repeat 70 '",1"')\\n\"" >bed.csv
expect 2 "100,000 rows of 71 columns" case.ron
repeat 17000000 '"1"' >bed.csv
expect 2 "a file of 17 MB" case.ron

flume <<<"solids: [(shape: Profile([$(repeat 100000 '"(" 4 * f "," 0.098 + 0.004 * rand() "),"')]))]"
expect 0 "100,000 points in the case itself" case.ron
flume <<<"solids: [(shape: Polygon([$(repeat 10000 '"(" 2 + (0.2 + 0.1 * rand()) * cos(6.283 * f) "," 0.4 + (0.2 + 0.1 * rand()) * sin(6.283 * f) "),"')]))]"
expect 0 "a jagged polygon of 10,000 points" check case.ron
flume <<<"solids: [$(repeat 1000 '"(shape: Circle(center: (" 4 * f "," 0.1 * rand() "), radius: 0.03)),"')]"
expect 0 "1,000 boulders that overlap" case.ron
flume <<<"solids: [$(repeat 1000 '"(shape: Plate(from: (" 4 * f ", 0), to: (" 4 * f ", 0.2))),"')]"
expect 0 "1,000 plates" case.ron
flume <<<"probes: [$(repeat 1000 '"Volume(name: \"v" n "\", shape: Below(" f + 0.001 ")),"')]"
expect 0 "1,000 volume probes" case.ron
flume <<<"solids: [(shape: Where(\"y - 0.1$(repeat 250 '" + 1e-4*sin(x)"')\"))]"
expect 0 "an expression of 3,500 characters" case.ron
flume <<<"probes: [$(repeat 500001 '"0,"')]"
expect 2 "500,001 values" case.ron

flume </dev/null
expect 0 "1,000 entries of liquid" case.ron --set "liquid=[$(repeat 1000 '"(shape: Box(x: (0, " 4 - f "), y: (0, " 0.1 + f / 2 "))),"')]"
expect 2 "67,108,864 cells" case.ron --set 'domain.cells=(8192,8192)'
expect 0 "100,000 x 2 cells" check case.ron --set 'domain.cells=(100000,2)'
expect 0 "2 x 100,000 cells" check case.ron --set 'domain.cells=(2,100000)'
expect 0 "100,000 frames" check case.ron --set output.every=2e-8
expect 0 "10,000 members, of which one is run" sweep case.ron --vary fluid.density=1:2:10000 --share 1/10000

echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ]
