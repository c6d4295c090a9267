# Sourced by the exec scripts that run a test binary under Debian's kernel in an
# emulator. Needs apt, busybox-static and cpio.

# prepare_guest TEST [FLAG...] sets kernel to the kernel's path and work to a
# temporary folder. $work/initrd runs the test among its package's files, prints
# its exit status on the console, and then runs "$halt -f" of busybox.
prepare_guest() {
	local cache
	cache=$(dirname "${BASH_SOURCE[0]}")/../out/kernel
	mkdir -p "$cache"
	(
		cd "$cache"
		flock 9
		if [ ! -d boot ]; then
			apt-get download -qq "$(apt-cache depends linux-image-cloud-amd64 | awk '/Depends/ && !seen++ { print $2 }')" 2>/dev/null
			dpkg-deb --fsys-tarfile ./*.deb | tar x --wildcards './boot/vmlinuz*'
		fi
	) 9>"$cache/lock"
	kernel=$(echo "$cache"/boot/vmlinuz*)

	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	mkdir -p "$work/root/package" "$work/root/tmp" "$work/root/dev"
	cp "$(command -v busybox)" "$work/root/busybox"
	cp "$1" "$work/root/test"
	find . -maxdepth 1 \( -type f -o -name testdata \) -exec cp -r {} "$work/root/package" \;
	# stty waits until the serial port has sent everything.
	cat >"$work/root/init" <<END
#!/busybox sh
/busybox stty -onlcr
cd /package
ASMOP_WANT_TIER=${ASMOP_WANT_TIER:-} /test $(printf '%q ' "${@:2}" | sed 's/-test.testlogfile=[^ ]*//')
echo "exit status \$?"
/busybox stty onlcr
/busybox $halt -f
END
	chmod +x "$work/root/init"
	(cd "$work/root" && find . | cpio --quiet -o -H newc) >"$work/initrd"
}

# guest_status returns the test's exit status from the console's text in $work/log.
guest_status() {
	local status
	status=$(sed -n 's/^exit status \([0-9]*\).*/\1/p' "$work/log" | tail -n 1)
	if [ -z "$status" ]; then
		echo "$0: the emulator stopped before the test ended" >&2
	fi
	return "${status:-1}"
}
