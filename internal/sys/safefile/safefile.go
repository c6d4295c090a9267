// Package safefile replaces a file in one step, so that a reader never sees a half-written
// file and a crash never leaves one.
package safefile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Write calls fill on a temporary file beside the one that path leads to, and renames it
// into place once it is on disk. If anything fails, the old file is unchanged. If path is a
// symbolic link, its target is replaced and the link is kept.
// A device, a pipe or a descriptor, such as /dev/stdout, is written in place.
//
// A file that is replaced keeps its owner, its group and its mode. Where a renamed file could not
// have them, or the system refuses the renaming, the finished content is copied into the old file.
func Write(path string, fill func(io.Writer) error) error {
	d, err := newDraft(path)
	if err != nil {
		return err
	}
	return d.write(fill)
}

// WriteSlowly is Write for a command whose fill may run long. If Ctrl-C or SIGTERM ends the
// process meanwhile, the temporary file is removed first.
func WriteSlowly(path string, fill func(io.Writer) error) error {
	d, err := newDraft(path)
	if err != nil {
		return err
	}
	if d.target != "" {
		defer removeOnInterrupt(d.Name())()
	}
	return d.write(fill)
}

// Check returns the error that would keep Write from starting, if any. It changes nothing.
func Check(path string) error {
	to, err := locate(path)
	if err != nil || to.inPlace() { // opening a pipe would wait for its reader
		return err
	}
	d, err := newDraft(path)
	if err != nil {
		return err
	}
	_, err = d.WriteString("\n") // a full disk may still take an empty file
	if err != nil {
		err = fmt.Errorf("cannot write %s: %w", path, withoutPath(err))
	}
	return errors.Join(err, d.Close(), os.Remove(d.Name()))
}

// Create opens path itself, with no temporary file, for output such as a trace that may be read
// while it grows. It empties a regular file, unless path reaches it through a descriptor.
func Create(path string) (*os.File, error) {
	to, err := locate(path)
	switch {
	case err != nil:
		return nil, err
	case to.inPlace():
		return to.open()
	}
	return os.Create(to.path)
}

// A draft is the file that Write fills.
type draft struct {
	*os.File
	path   string // as the caller gave it, for messages
	target string // what the draft replaces, or "" if it is the destination itself
	// replaces says that the target exists, and foreign that the draft could not get its owner.
	replaces, foreign bool
}

func newDraft(path string) (*draft, error) {
	to, err := locate(path)
	if err != nil {
		return nil, err
	}
	if to.inPlace() {
		file, err := to.open()
		return &draft{File: file, path: path}, err
	}
	d := &draft{path: path, target: to.path, replaces: to.info != nil}
	mode := os.FileMode(0o666)
	if d.replaces {
		mode = 0o600 // the old file may be private
	}
	temporary := filepath.Join(filepath.Dir(to.path), ".asmop-"+rand.Text())
	d.File, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	d.foreign = d.replaces && !takeOwner(d.File, to.info)
	if d.replaces && !d.foreign {
		_ = d.Chmod(to.info.Mode()) // not every file system has permissions
	}
	return d, nil
}

// write fills the draft, closes it, and puts it in place.
func (d *draft) write(fill func(io.Writer) error) error {
	buffered := bufio.NewWriter(d)
	err := fill(buffered)
	if d.target == "" { // what was written cannot be taken back, so let it end where fill did
		return errors.Join(cmp.Or(err, buffered.Flush()), d.Close())
	}
	if err == nil {
		err = cmp.Or(buffered.Flush(), d.Sync())
	}
	err = errors.Join(err, d.Close())
	if err == nil {
		err = d.replaceTarget()
	}
	if err != nil {
		return errors.Join(fmt.Errorf("cannot write %s: %w", d.path, err), os.Remove(d.Name()))
	}
	return nil
}

func (d *draft) replaceTarget() error {
	if !d.foreign {
		// The renaming fails over a file that is a mount point, as a container's may be.
		if err := os.Rename(d.Name(), d.target); err == nil || !d.replaces {
			return err
		}
	}
	if err := copyOver(d.target, d.Name()); err != nil {
		return err
	}
	return os.Remove(d.Name())
}

// copyOver gives an existing file the content of another.
func copyOver(target, source string) error {
	from, err := os.Open(source)
	if err != nil {
		return err
	}
	defer from.Close()
	to, err := os.OpenFile(target, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, from)
	return errors.Join(err, to.Sync(), to.Close())
}
