// Package api has only tests, of the module as a whole: that its exported API keeps
// what testdata/go.txt records, and that its imports run one way.
package api
