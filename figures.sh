#!/bin/sh
# Runs the small config of each figure and table of the papers, into DIR/NAME.
# usage: figures.sh COUNTERCHECK DIR [NAME...]
set -eu
[ $# -ge 2 ] || { echo "usage: $0 COUNTERCHECK DIR [NAME...]" >&2; exit 2; }
countercheck=$1 dir=$2
shift 2
list=$("$countercheck" run --list --quiet)

# Figure 7 is drawn once: on DBLP if that is here, and else on a generated graph.
spare=perturbation-fig7
if [ $# -eq 0 ] && ! "$countercheck" run perturbation-fig7-dblp --dry-run --quiet >/dev/null 2>&1; then
	spare=perturbation-fig7-dblp
	echo "Figure 7 will use a generated graph. For a real one, run: countercheck data fetch dblp-benchmark" >&2
fi
names=${*:-$(echo "$list" | awk -v spare="$spare" '$1 != "study" && $3 == "small" && $2 != spare { print $2 }')}

# A new folder starts with the stored tasks of the paper's previous figure, so that
# none is computed twice. Entries are never changed in place, so links will do.
inherit() {
	mkdir -p "$2"
	cp "$1/.countercheck-run" "$2"
	cp -Rl "$1/store" "$2" 2>/dev/null || cp -R "$1/store" "$2"
}

failed='' last=''
for name in $names; do
	echo "== $name" >&2
	if ! problem=$("$countercheck" run "$name" --dry-run --quiet 2>&1 >/dev/null); then
		echo "$problem" >&2
		failed="$failed
$problem"
		continue
	fi
	if [ "${last%%-*}" = "${name%%-*}" ] && [ -d "$dir/$last/store" ] && [ ! -e "$dir/$name" ]; then
		inherit "$dir/$last" "$dir/$name"
	fi
	"$countercheck" run "$name" --out "$dir/$name" || failed="$failed
$name failed; its error is above"
	last=$name
done
[ -z "$failed" ] || { echo "Some figures are missing:$failed" >&2; exit 1; }
