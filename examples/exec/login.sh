#!/bin/sh
# Checks a password against a file of name:hash lines, made with `openssl passwd -6`.
# The Exec store's default plain input is four lines.
# Exit status 0 accepts, 1 refuses, and any other says "cannot tell".
IFS= read -r user
read -r _domain
read -r _mxid
IFS= read -r password

[ -r "$PASSWORD_FILE" ] || { echo "cannot read $PASSWORD_FILE" >&2; exit 2; }

while IFS=: read -r name stored; do
  [ "$name" = "$user" ] || continue
  salt=$(printf '%s\n' "$stored" | cut -d '$' -f 3)
  # On standard input, since other users of the machine can read a program's arguments.
  hash=$(printf '%s\n' "$password" | openssl passwd -6 -salt "$salt" -stdin) || exit 2
  [ "$hash" = "$stored" ] && exit 0
  exit 1
done < "$PASSWORD_FILE"
exit 1
