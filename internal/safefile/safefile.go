// Package safefile replaces a file in one step, so that a reader or a crash never
// meets half of it.
package safefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Write calls fill on a temporary file beside path, and renames it into place once
// it is on disk. If anything fails, what was at path stays. A device or a pipe, such
// as /dev/stdout, is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	file, target, err := create(path)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(file)
	if err = fill(buffered); err == nil {
		err = buffered.Flush()
	}
	if target == "" {
		return errors.Join(err, file.Close())
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), target)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("cannot write %s: %w", path, err), os.Remove(file.Name()))
	}
	return nil
}

// Check reports whether Write could start, without changing anything.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil
	}
	file, _, err := create(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// create opens the file to fill, and returns where to rename it, if anywhere.
func create(path string) (file *os.File, target string, err error) {
	info, err := os.Stat(path)
	exists := err == nil
	if exists && !info.Mode().IsRegular() {
		file, err = os.OpenFile(path, os.O_WRONLY, 0)
		return file, "", err
	}
	if target, err = filepath.EvalSymlinks(path); err != nil {
		target = path
	}
	temporary := filepath.Join(filepath.Dir(target), ".asmop-"+rand.Text())
	if file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, "", fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	if exists {
		_ = file.Chmod(info.Mode().Perm()) // not every file system has permissions
	}
	return file, target, nil
}
