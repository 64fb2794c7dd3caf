#!/usr/bin/env bash
# Runs a command while a two-node Slurm cluster is up on loopback, and stops the cluster
# whatever happens. It needs root, and touches no Slurm or MUNGE that the system has set up.
set -euo pipefail
PATH=$PATH:/usr/sbin

fail() {
	echo "with-cluster.sh: $*" >&2
	exit 1
}

# within SECONDS COMMAND... repeats the command until it succeeds.
within() {
	local tries=$(($1 * 5))
	until "${@:2}"; do
		((--tries > 0)) || return 1
		sleep 0.2
	done
}

for program in munged slurmctld slurmd sbatch; do
	command -v $program >/dev/null || fail "$program is missing: apt-get install slurmctld slurmd slurm-client munge"
done
[ "$(id -u)" = 0 ] || fail "Slurm's daemons need root"
# The daemons listen on the address of the host's name.
host=$(hostname -s)
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }') || true
[[ $address == 127.* ]] || fail "$(hostname) must resolve to a loopback address, or the cluster would be open to the network"

# Three ports in a row that nothing uses, below those that the system hands out.
while port=$((20000 + RANDOM % 10000)); do
	grep -qE "$(printf ':(%04X|%04X|%04X) ' $port $((port + 1)) $((port + 2)))" /proc/net/tcp || break
done

dir=$(mktemp -d)
chmod 755 "$dir"
export SLURM_CONF=$dir/slurm.conf
daemons=()

queue_is_empty() { [ -z "$(squeue --noheader 2>/dev/null)" ]; }
nodes_are_idle() { [ "$(sinfo --noheader --states=idle --responding --format=%D 2>/dev/null)" = 2 ]; }

stop() {
	local status=$? i
	trap '' INT TERM HUP
	set +e
	if [ ${#daemons[@]} -gt 1 ]; then
		scancel --user=root && within 15 queue_is_empty
	fi
	[ $status = 0 ] || tail -n 15 "$dir"/*.log >&2
	for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
		kill "${daemons[i]}"
		wait "${daemons[i]}"
	done 2>/dev/null
	rm -rf "$dir"
	exit $status
}
trap stop EXIT
trap 'exit 130' INT TERM HUP

# The timeout ends a daemon even if this script is killed outright.
start() {
	timeout --kill-after=5 30m "${@:2}" >"$dir/$1.log" 2>&1 &
	daemons+=($!)
}

cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host($address)
SlurmctldPort=$port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$dir/munge.sock
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool-%n
SlurmctldPidFile=$dir/controller.pid
SlurmdPidFile=$dir/%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
MaxArraySize=4
KillWait=5
ReturnToService=2
NodeName=n1 NodeHostname=$host NodeAddr=$address Port=$((port + 1)) CPUs=2 RealMemory=2048
NodeName=n2 NodeHostname=$host NodeAddr=$address Port=$((port + 2)) CPUs=2 RealMemory=2048
PartitionName=test Nodes=ALL Default=YES State=UP
CONF
mkdir "$dir"/{state,spool-n1,spool-n2}
(umask 077 && head -c 1024 /dev/urandom >"$dir/munge.key")

start munge munged --foreground --force --key-file="$dir/munge.key" --socket="$dir/munge.sock" \
	--pid-file="$dir/munge.pid" --seed-file="$dir/munge.seed"
within 20 test -S "$dir/munge.sock" || fail "MUNGE did not start"
start controller slurmctld -D
start n1 slurmd -D -N n1
start n2 slurmd -D -N n2
within 60 nodes_are_idle || fail "the nodes did not come up"

COUNTERCHECK_TEST_CLUSTER=1 "$@"
