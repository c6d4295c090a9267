package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
)

// A destination is where a path leads.
type destination struct {
	path string
	info fs.FileInfo // nil if nothing is there yet
	// descriptor says that the path names an open file of some process. own is its number
	// if that is this one, and else −1.
	descriptor bool
	own        int
}

var descriptorPath = regexp.MustCompile(`^(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d+)$`)

// Resolve returns the path that writing to one ends up at, whether or not a file is there.
func Resolve(path string) string {
	if to, err := follow(path); err == nil {
		return to.path
	}
	return path
}

// follow goes through links one at a time, since it must stop at a descriptor.
func follow(path string) (destination, error) {
	const mostLinks = 40 // as in Linux
	for range mostLinks {
		folder, name := filepath.Split(path)
		if folder != "" {
			var err error
			if folder, err = filepath.EvalSymlinks(folder); err != nil {
				return destination{}, cause(err)
			}
		}
		to := destination{path: filepath.Join(folder, name), own: -1}
		absolute, _ := filepath.Abs(to.path) // "" matches nothing
		if match := descriptorPath.FindStringSubmatch(absolute); match != nil {
			if to.descriptor = true; match[1] == "" || match[1] == strconv.Itoa(os.Getpid()) {
				to.own, _ = strconv.Atoi(match[2]) // a number that overflows is not open
			}
			return to, nil
		}
		next, err := os.Readlink(to.path)
		if err != nil {
			to.info, _ = os.Stat(to.path)
			return to, nil
		}
		if path = next; !filepath.IsAbs(next) && folder != "" {
			path = folder + string(filepath.Separator) + next // Join would cancel .. against a link
		}
	}
	return destination{}, errors.New("it has too many levels of links")
}

// locate follows a path, and refuses what must not be written.
func locate(path string) (to destination, err error) {
	switch to, err = follow(path); {
	case err != nil:
	case to.descriptor:
		err = to.try()
	case to.info == nil:
	case to.info.IsDir():
		err = errors.New("it is a folder")
	case to.info.Mode().IsRegular() && to.info.Mode().Perm()&0o222 == 0: // which does not stop root
		err = errors.New("it is read-only")
	case to.info.Mode().IsRegular():
		err = to.try()
	}
	if err != nil {
		return to, fmt.Errorf("cannot write %s: %w", path, err)
	}
	return to, nil
}

func (to destination) inPlace() bool {
	return to.descriptor || to.info != nil && !to.info.Mode().IsRegular()
}

// open returns the destination as it is, to be added to.
func (to destination) open() (*os.File, error) {
	if to.own >= 0 { // opening it by name would lose its offset
		return duplicate(to.own, to.path)
	}
	return os.OpenFile(to.path, os.O_WRONLY|os.O_APPEND, 0)
}

func (to destination) try() error {
	file, err := to.open()
	if err != nil {
		return cause(err)
	}
	return file.Close()
}

// cause leaves out the path, which the caller names.
func cause(err error) error {
	if inPath, ok := errors.AsType[*fs.PathError](err); ok {
		return inPath.Err
	}
	return err
}
