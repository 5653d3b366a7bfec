#!/usr/bin/env bash
# Builds the sample's patterns in shards on a real Slurm, with one shard killed and run again, and
# compares the set with a local build. It starts a one-node cluster of its own, on loopback.
# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
cd "$(dirname "$0")/.."
wayfold=$(realpath "$1")
fail() { echo "test-slurm: $*" >&2; exit 1; }
for program in munged slurmctld slurmd srun; do
  command -v "$program" >/dev/null || fail "$program is missing; install slurmctld, slurmd, slurm-client and munge"
done
[[ $(id -u) == 0 ]] || fail "slurmd needs root"

scratch=$(mktemp -d)
daemons=()
finish() {
  ((${#daemons[@]} == 0)) || kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$scratch"
}
trap finish EXIT
# Waits for up to a minute.
await() {
  for _ in $(seq 600); do
    if "$@"; then return; fi
    sleep 0.1
  done
  tail -n 20 "$scratch"/*.log >&2
  fail "gave up waiting for: $*"
}

chmod 755 "$scratch"
mkdir "$scratch/state" "$scratch/spool"
host=$(hostname -s)
export SLURM_CONF=$scratch/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=wayfold
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/munge
AuthInfo=socket=$scratch/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=$host Default=YES State=UP
CONF
(umask 077 && head -c 128 /dev/urandom >"$scratch/munge.key")
munged -F --force --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
  --pid-file "$scratch/munged.pid" --seed-file "$scratch/munged.seed" >"$scratch/munged.log" 2>&1 &
daemons+=($!)
await test -S "$scratch/munge.socket"
slurmctld -D >"$scratch/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$scratch/slurmd.log" 2>&1 &
daemons+=($!)
is_idle() { [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; }
await is_idle

"$wayfold" sample "$scratch/in" --scale 16
build() { make --no-print-directory --assume-old=binary set RELEASE="$(dirname "$wayfold")" CONFIG="$scratch/in/wayfold.toml" "$@"; }
on_slurm() { build OUT="$scratch/slurm" SHARDS=4 LAUNCH="srun --quiet --job-name=\$@"; }
build OUT="$scratch/local"

on_slurm >"$scratch/first.log" 2>&1 &
first=$!
is_writing() { compgen -G "$scratch/slurm-shards/shard-2-of-4/*partial" >/dev/null; }
await is_writing
scancel --signal=KILL --name=shard-2
if wait "$first"; then fail "the build passed although a shard was killed"; fi
[[ ! -e $scratch/slurm/manifest.json ]] || fail "a set was published without one of its shards"

on_slurm 2>&1 | tee "$scratch/second.log"
[[ $(grep -c '^shard-.* unchanged' "$scratch/second.log") == 3 ]] || fail "a finished shard was redone"
diff --recursive "$scratch/local" "$scratch/slurm" || fail "the two sets differ"
echo "The set built on Slurm equals the local one, byte for byte."
