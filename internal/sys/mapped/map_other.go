//go:build !unix

package mapped

import (
	"errors"
	"os"
)

func mapFile(*os.File, int) (*os.File, []byte, error) { return nil, nil, errors.ErrUnsupported }

func unmap([]byte) {}
