#!/usr/bin/env bash
# Usage: install-packages.sh [--no-sudo] SECTION...
# Installs the missing packages of those sections of packages.txt. Without apt, it lists them and carries on.
set -euo pipefail

mapfile -t wanted < <(awk -v sections=" $* " '
  /^\[/ { chosen = index(sections, " " substr($1, 2, length($1) - 2) " "); next }
  chosen && /^[^#]/ { print $1 }' "$(dirname "$0")/../packages.txt")

if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
  echo "This system has no apt. Hedgerow needs its equivalents of these Debian packages: ${wanted[*]}" >&2
  exit 0
fi

# A package that another provides counts too, as npm does with Node.js's own packages.
installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package},${Provides}\n' | sed -n 's/^installed //p' |
  tr ',' '\n' | awk '{ print $1 }')
missing=()
for package in "${wanted[@]}"; do
  grep -qxF "$package" <<<"$installed" || missing+=("$package")
done
((${#missing[@]})) || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
if ((EUID != 0)); then
  if [[ $1 == --no-sudo ]] || ! command -v sudo >/dev/null; then
    echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  apt=(sudo "${apt[@]}")
fi

echo "Installing ${missing[*]}" >&2
"${apt[@]}" update || echo "Could not refresh every package list; trying with those at hand." >&2
"${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
