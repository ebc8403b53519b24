#!/usr/bin/env bash
# Installs the package into an empty project outside the checkout, and uses its command, library and types there.
# Usage: scripts/prove-install.sh tarball|git
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

case "${1:-}" in
tarball)
  (cd "$root" && npm pack --silent --pack-destination "$work" >/dev/null)
  package=$(echo "$work"/imscheck-*.tgz)
  ;;
git)
  # A repository of the files as they stand, so that changes that are not yet committed are proved too.
  mkdir "$work/repository"
  tar -C "$root" --exclude=./.git --exclude=./node_modules --exclude=./dist -cf - . |
    tar -C "$work/repository" --no-same-owner -xf -
  git -C "$work/repository" init -q -b main
  git -C "$work/repository" add -A
  git -C "$work/repository" -c user.name=ci -c user.email=ci@example.invalid commit -q --no-gpg-sign -m snapshot
  package="git+file://$work/repository"
  ;;
*)
  echo "usage: $0 tarball|git" >&2
  exit 2
  ;;
esac

mkdir -p "$work/project/captures"
cd "$work/project"
echo '{ "private": true, "type": "module" }' >package.json
npm install --no-audit --no-fund --loglevel=error "$package"
cp "$root"/traces/12.27-{pass,fail}.pcap captures/

expect_exit() {
  local status=0
  node_modules/.bin/imscheck "${@:2}" >/dev/null || status=$?
  [ $status = "$1" ] || { echo "imscheck ${*:2}: exit code $status, not $1" >&2 && return 1; }
}
expect_exit 0 --version
expect_exit 0 check captures/12.27-pass.pcap
expect_exit 1 check captures --jobs 2 --report junit=junit.xml --report html=report.html
test -s junit.xml -a -s report.html -a -s node_modules/imscheck/dist/THIRD-PARTY-LICENSES.txt

cat >use.ts <<'TS'
import { analyze, type Report } from "imscheck";

const report: Report = await analyze("captures/12.27-fail.pcap", { cases: ["12.27"] });
if (report.verdict !== "fail") throw new Error(`analyze() gave ${report.verdict}`);
// @ts-expect-error: if this were accepted, the types would not have been found.
report.flows[0]?.noSuchField;
TS
"$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts
node use.js
echo "the command, the library and its types work"
