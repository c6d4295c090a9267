// Package api has only tests, of the module as a whole: that its exported API keeps what
// testdata/go.txt records, that its imports run one way, that its top level has the agreed names,
// and that its source keeps the rules of style_test.go.
package api
