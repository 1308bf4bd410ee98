#!/bin/sh
# Makes a systemd service of what "matrix-identity-kit init" has written. Stop the kit, then run as root:
#   sh install.sh /path/to/kit.yaml
# DESTDIR is put before every path that is written to.
set -eu

fail() {
  echo "$1" >&2
  exit 2
}

[ -f "${1:-}" ] || fail "Usage: sh install.sh /path/to/kit.yaml"
name=matrix-identity-kit
config=$1
from=$(cd "$(dirname "$config")" && pwd)
here=$(cd "$(dirname "$0")" && pwd)
modules=${here%/"$name"/examples/service}
opt=${DESTDIR:-}/opt/$name
etc=${DESTDIR:-}/etc/$name
state=${DESTDIR:-}/var/lib/$name
unit=${DESTDIR:-}/etc/systemd/system/$name.service

for path in "$etc/kit.yaml" "$state" "$unit"; do
  [ ! -e "$path" ] || [ "$path" -ef "$config" ] || fail "Nothing was done, since $path is there already."
done
[ -e "$opt/node_modules/$name" ] || [ -e "$modules/.bin/$name" ] ||
  fail "Nothing was done. First install the package, and your store's driver, with: npm install --prefix $opt"

# A user that systemd makes up at each start could not own the secrets.
id "$name" >/dev/null 2>&1 || useradd --system --user-group --no-create-home --shell /usr/sbin/nologin "$name"

umask 022
mkdir -p "$opt" "$etc" "$(dirname "$state")" "$(dirname "$unit")"
if [ ! -e "$opt/node_modules/$name" ]; then
  cp -R "$modules" "$opt/"
  chmod -R a+rX "$opt"
fi

[ "$config" -ef "$etc/kit.yaml" ] || install -m 600 "$config" "$etc/kit.yaml"
chown "$name" "$etc/kit.yaml"
for secret in "$from"/*.secret; do
  [ -f "$secret" ] || continue
  [ "$from" -ef "$etc" ] || install -m 600 "$secret" "$etc/"
  chown "$name" "$etc/${secret##*/}"
done

# The service can write only under /var/lib, and "storage.path: state" leads there through the link.
if [ -d "$from/state" ]; then mv "$from/state" "$state"; else mkdir -m 700 "$state"; fi
chown -R "$name:" "$state"
ln -s "$state" "$etc/state"

install -m 644 "$here/$name.service" "$unit"
systemctl enable --now "$name"

cat <<END
The config is now $etc/kit.yaml, and the state is in $state.
A CA, a database file or a program that the config names must be open to the user $name, and outside /home, /root and /tmp.
Try it with: $opt/node_modules/.bin/$name check -c $etc/kit.yaml
END
