package mapped

import (
	"math"
	"slices"
	"unsafe"
)

// A View is dense rows in mapped files, of which some columns are features.
type View struct {
	Files Files
	// Memory starts at the first element, which need not be aligned.
	Memory []byte
	// Size is the number of bytes in an element: 1, 4 or 8.
	Size int
	// Columns holds each feature's place in a stored row. Other elements are never
	// read, and may be anything.
	Columns []int
}

// Cast returns memory as elements.
func Cast[T float64 | float32 | uint8](memory []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(memory))), len(memory)/int(unsafe.Sizeof(T(0))))
}

// Join returns one view that reaches from the first of the views in memory to the last, and the
// index of the element in it at which each of them starts. The memory between them must not be
// read. It fails unless all are mapped, have the same Size and Columns, and lie a whole number
// of elements apart.
func Join(views []View) (joined View, starts []int, ok bool) {
	joined = views[0]
	joined.Files = nil
	var end uintptr
	for _, v := range views {
		if v.Files == nil || v.Size != joined.Size || !slices.Equal(v.Columns, joined.Columns) ||
			(address(v.Memory)-address(joined.Memory))%uintptr(v.Size) != 0 {
			return View{}, nil, false
		}
		if address(v.Memory) < address(joined.Memory) {
			joined.Memory = v.Memory
		}
		joined.Files = append(joined.Files, v.Files...)
		end = max(end, address(v.Memory)+uintptr(len(v.Memory)))
	}
	first := address(joined.Memory)
	if end-first > math.MaxInt {
		return View{}, nil, false
	}
	joined.Memory = unsafe.Slice(&joined.Memory[0], end-first)
	for _, v := range views {
		starts = append(starts, int(address(v.Memory)-first)/v.Size)
	}
	return joined, starts, true
}
