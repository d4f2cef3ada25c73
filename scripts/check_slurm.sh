#!/usr/bin/env bash
# Runs sweeps under a real Slurm with one node: with srun, from a shell inside srun, and as job arrays.
#
#   sudo scripts/check_slurm.sh [TAILWATER]
#
# It needs root and Debian's packages: apt-get install slurmctld slurmd slurm-client munge iproute2
# The daemons get a network of their own with nothing but loopback, and end with the script.
set -euo pipefail
if [ $$ -ne 1 ]; then
    for program in munged slurmctld slurmd srun ip; do
        command -v "$program" >/dev/null || { echo "error: $program is not installed; see the top of $0" >&2; exit 2; }
    done
    binary=$(realpath "${1:-${CARGO_TARGET_DIR:-$(dirname "$0")/../target}/debug/tailwater}")
    exec unshare --net --uts --pid --mount-proc --kill-child bash "$0" "$binary"
fi
tailwater=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

hostname localhost
ip link set lo up
# Slurm resolves no name on a machine whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
export SLURM_CONF=$work/slurm.conf
cat >slurm.conf <<END
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
NodeName=localhost NodeAddr=127.0.0.1 CPUs=3
PartitionName=all Nodes=ALL Default=YES
END
mkdir state spool
(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --force --socket="$work/munge.socket" --key-file="$work/munge.key" --pid-file="$work/munge.pid" \
    --log-file="$work/munge.log" --seed-file="$work/munge.seed" 2>/dev/null
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &

# Waits up to a minute for a command to succeed.
await() {
    for _ in $(seq 120); do "$@" 2>/dev/null && return; sleep 0.5; done
    echo "error: gave up waiting for: $*" >&2
    tail slurmctld.log slurmd.log >&2
    exit 1
}
is_idle() { [ "$(sinfo -h -o %T)" = idle ]; }
await is_idle

passed=0 failed=0
# check WHAT COMMAND...: counts whether the command succeeds.
check() {
    if "${@:2}"; then passed=$((passed + 1)) && echo "ok      $1"; else failed=$((failed + 1)) && echo "FAILED  $1"; fi
}
exits() {
    local code=0
    timeout 120 "${@:2}" >last.log 2>&1 || code=$?
    [ "$code" -eq "$1" ] || { echo "exit code $code, not $1:" && cat last.log && false; }
}
is_whole() { cmp alone/sweep.csv "$1/sweep.csv" && grep -q '"complete": true' "$1/sweep.json"; }

"$tailwater" new dam_break >/dev/null
sweep=("$tailwater" sweep dam_break.ron --quiet --set 'domain.cells=(32,16)' --set time.end=0.1)
six=("${sweep[@]}" --vary liquid.0.shape.y.1=0.15:0.4:6)
"${six[@]}" --out alone

for mpi in none pmi2; do
    check "srun --mpi=$mpi exits with 0" exits 0 srun -n 3 --mpi=$mpi "${six[@]}" --out $mpi
    check "  and gives the table of a lone process" is_whole $mpi
    check "  and with 1 if a member fails" \
        exits 1 srun -n 3 --mpi=$mpi "${sweep[@]}" --vary 'gravity=(0,-9),(0,"-9+0*sqrt(0.05-t)"),(0,-8)' --out failing_$mpi
    check "  while the other members finish" grep -q '"finished": 2' failing_$mpi/sweep.json
done

# shellcheck disable=SC2016
first_only=(bash -c '[ "$SLURM_PROCID" != 0 ] || "$@"' -)
check "a shell in one task of srun exits with 4" exits 4 srun -n 3 "${first_only[@]}" "${six[@]}" --out shell
check "  and says why" grep -q '4 of 6 members are not done.*--share off' last.log
check "  and --share off runs the rest" exits 0 srun -n 3 "${first_only[@]}" "${six[@]}" --out shell --share off
check "  to the same table" is_whole shell
check "srun --pty exits with 0" exits 0 script -qec "srun -n 3 --pty ${six[*]@Q} --out terminal" /dev/null
check "  and has run every member" is_whole terminal

array=(sbatch --wait --output 'task_%a.log' --wrap)
check "an array exits with 0" exits 0 "${array[@]}" "${six[*]@Q} --out array" --array=1-3
check "  and gives the same table" is_whole array
check "so does one whose tasks run one by one" exits 0 "${array[@]}" "${six[*]@Q} --out serial" --array=10-30:10%1
check "  with the same table" is_whole serial
own="${six[*]@Q} --out own_\$SLURM_ARRAY_TASK_ID"
check "an array whose tasks have their own folders exits with 4" exits 4 "${array[@]}" "$own" --array=1-3
check "  and with 0 under --share off" exits 0 "${array[@]}" "$own --share off" --array=1-3
for task in 1 2 3; do check "  where task $task has the whole table" is_whole own_$task; done

for signal in TERM USR1; do
    job=$(sbatch --parsable --output /dev/null \
        --wrap "exec ${tailwater@Q} dam_break.ron --set 'domain.cells=(32,16)' --set time.end=1e3 --set output.every=10 --out $signal")
    await test -s $signal/history.csv
    scancel --batch --signal=$signal "$job"
    await is_idle
    check "SIG$signal from scancel leaves a summary" grep -q interrupted $signal/summary.json
done

echo "$(slurmd -V): done"
echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ]
