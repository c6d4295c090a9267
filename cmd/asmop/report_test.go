package main

import (
	"slices"
	"testing"
)

func TestTheLargestCoefficientsComeFirst(t *testing.T) {
	values := []float64{1, 0, -5, 3, 5, -3, 0.5}
	for k, want := range map[int][]int{3: {2, 4, 3}, 9: {2, 4, 3, 5, 0, 6, 1}} {
		if got := largest(values, k); !slices.Equal(got, want) {
			t.Errorf("the largest %d are at %v; want %v", k, got, want)
		}
	}
}
