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

// A destination is where a path leads once its symbolic links are followed.
type destination struct {
	path string
	info fs.FileInfo // nil if nothing is there yet
	// isDescriptor says that the path names a process's open file, as /dev/fd/1 does.
	isDescriptor bool
	// ownDescriptor is that file's descriptor if the process is this one, and else −1.
	ownDescriptor int
}

// descriptorPath matches the path of an open file. Its groups are the process, if the path
// names one, and the descriptor.
var descriptorPath = regexp.MustCompile(`^(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d+)$`)

// Resolve follows the symbolic links in path, and returns the path that [Write] would write to.
// No file need be there yet. If the links cannot be followed, it returns path.
func Resolve(path string) string {
	if to, err := follow(path); err == nil {
		return to.path
	}
	return path
}

// follow resolves symbolic links one at a time, since it must stop at a descriptor's path,
// which is itself a link to the open file.
func follow(path string) (destination, error) {
	const mostLinks = 40 // as in Linux
	for range mostLinks {
		folder, name := filepath.Split(path)
		if folder != "" {
			var err error
			folder, err = filepath.EvalSymlinks(folder)
			if err != nil {
				return destination{}, withoutPath(err)
			}
		}
		to := destination{path: filepath.Join(folder, name), ownDescriptor: -1}
		absolute, _ := filepath.Abs(to.path) // on failure it is empty, and matches nothing
		if match := descriptorPath.FindStringSubmatch(absolute); match != nil {
			to.isDescriptor = true
			if match[1] == "" || match[1] == strconv.Itoa(os.Getpid()) {
				to.ownDescriptor, _ = strconv.Atoi(match[2]) // one that overflows is refused later, as not open
			}
			return to, nil
		}
		next, err := os.Readlink(to.path)
		if err != nil { // it is not a link
			to.info, err = os.Stat(to.path)
			if errors.Is(err, fs.ErrNotExist) {
				err = nil
			}
			return to, withoutPath(err)
		}
		path = next
		if !filepath.IsAbs(next) && folder != "" {
			// Not filepath.Join, which shortens a/.. to nothing. That is wrong if a is a link.
			path = folder + string(filepath.Separator) + next
		}
	}
	return destination{}, errors.New("it has too many levels of links")
}

// locate follows a path, and refuses what must not be written.
func locate(path string) (destination, error) {
	to, err := follow(path)
	if err == nil {
		err = to.checkWritable()
	}
	if err != nil {
		return to, fmt.Errorf("cannot write %s: %w", path, err)
	}
	return to, nil
}

func (to destination) checkWritable() error {
	switch {
	case to.isDescriptor:
		return to.tryOpen()
	case to.info == nil:
		return nil
	case to.info.IsDir():
		return errors.New("it is a folder")
	case to.info.Mode()&fs.ModeSocket != 0:
		return errors.New("it is a socket")
	case !to.info.Mode().IsRegular(): // not tried, since opening a pipe would wait for its reader
		return mayWrite(to.path)
	case to.info.Mode().Perm()&0o222 == 0: // checked here, since root can open such a file
		return errors.New("it is read-only")
	}
	return to.tryOpen()
}

// inPlace reports whether the destination must be written directly, since it is a descriptor,
// a device or a pipe, which a renamed file cannot replace.
func (to destination) inPlace() bool {
	return to.isDescriptor || to.info != nil && !to.info.Mode().IsRegular()
}

// open opens the destination for writing, and keeps what it holds.
func (to destination) open() (*os.File, error) {
	if to.ownDescriptor >= 0 { // opening it by name would lose its offset
		return duplicate(to.ownDescriptor, to.path)
	}
	return os.OpenFile(to.path, os.O_WRONLY|os.O_APPEND, 0)
}

// tryOpen returns the error, if any, of opening the destination for writing.
func (to destination) tryOpen() error {
	file, err := to.open()
	if err != nil {
		return withoutPath(err)
	}
	return file.Close()
}

// withoutPath takes the path out of an error, for a caller whose own message names it.
func withoutPath(err error) error {
	if inPath, ok := errors.AsType[*fs.PathError](err); ok {
		return inPath.Err
	}
	return err
}
