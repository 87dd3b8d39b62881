/** What runs in the container, in POSIX sh. */

/**
 * Takes an id, TERM, the rows and the columns, each empty with no terminal, and then the command if there is one.
 * It starts no login shell, because /etc/profile would replace the image's PATH.
 */
export const SHELL = `
if [ -n "$1" ]; then export KUBECTL_GPU_TERMINAL="$1" TERM="$2"; stty rows "$3" cols "$4" 2>/dev/null; fi
shift 4
[ -x "$SHELL" ] || SHELL=$(command -v bash || command -v sh)
export SHELL
[ $# -eq 0 ] && exec "$SHELL"
exec "$SHELL" -c "$1"`;

/**
 * Takes a terminal's id. Kubernetes leaves a command running when its client has gone, where sshd would hang up.
 * What the shell started has the id too, but only the shell has no parent in the container.
 */
export const HANG_UP = `
for process in $(grep -l '^PPid:.0$' /proc/[0-9]*/status); do
  process=\${process%/status}
  tr '\\0' '\\n' <"$process/environ" | grep -qx "KUBECTL_GPU_TERMINAL=$1" && kill -HUP "\${process#/proc/}"
done`;

export const SFTP = `
for folder in /usr/lib/openssh /usr/libexec/openssh /usr/lib/ssh /usr/libexec /usr/libexec/ssh; do
  [ -x "$folder/sftp-server" ] && exec "$folder/sftp-server"
done
command -v sftp-server >/dev/null && exec sftp-server
exit 127`;

/** Takes a host and a port. */
export const CONNECT = `
command -v bash >/dev/null &&
  exec bash -c 'exec 3<>"/dev/tcp/$1/$2" || exit; cat <&0 >&3 2>/dev/null & exec cat <&3' bash "$@"
command -v nc >/dev/null && exec nc "$@"
echo "The image has neither bash nor nc, so only localhost can be reached through it." >&2
exit 127`;
